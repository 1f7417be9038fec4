/** A call may wait its turn, while the caller reuses the objects for the next. Arrays and buffers are not copied. */
export function snapshotOf<T>(value: T): T {
  if (value?.constructor !== Object) return value;
  const copy = { ...value };
  for (const name in copy) if (typeof copy[name] === "object") copy[name] = snapshotOf(copy[name]);
  return copy;
}
