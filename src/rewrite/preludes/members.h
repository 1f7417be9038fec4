// A member of a struct is a field of its own size, counted from where it is in the first record.
#define KS_COLUMN(base, member) (int)(((size_t)&(base)->member - (size_t)(base)) / sizeof((base)->member))
#define KS_MEMBER(base, record, member, records, tile)                                                           \
  (&(base)->member)[ks_tiled(record, KS_COLUMN(base, member), records, sizeof(*(base)) / sizeof((base)->member), \
                             tile) - KS_COLUMN(base, member)]
