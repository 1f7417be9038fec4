// A dimension is split into which tile, and where in it. A tile of 0 is the whole extent; any other is padded.
KS_FUNCTION int ks_which(int place, int index, int extent, int tile) {
  return tile ? place * ((extent + tile - 1) / tile) + (int)((unsigned)index / (unsigned)tile) : place;
}
KS_FUNCTION int ks_where(int place, int index, int extent, int tile) {
  return tile ? place * tile + (int)((unsigned)index % (unsigned)tile) : place * extent + index;
}
