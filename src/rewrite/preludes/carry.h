// An index may run past the end of a row into the next. Where a compiler sees that it cannot, this costs nothing.
KS_FUNCTION void ks_carry(int *outer, int *inner, int extent) {
  if ((unsigned)*inner < (unsigned)extent) return;
  const int rows = *inner < 0 ? (*inner + 1) / extent - 1 : *inner / extent;
  *outer += rows;
  *inner -= rows * extent;
}
