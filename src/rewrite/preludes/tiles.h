// The place of a record's field when each `tile` records lie field by field. The last tile is not padded.
KS_FUNCTION int ks_tiled(int record, int field, int records, int fields, int tile) {
  if (tile == 1) return record * fields + field;
  if (tile == 0) return field * records + record;
  const int lane = (unsigned)record % (unsigned)tile, first = record - lane;
  return first * fields + field * (records - first < tile ? records - first : tile) + lane;
}
