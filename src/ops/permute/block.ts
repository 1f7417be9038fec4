/** The elements in a block that is cut from some axes. */
export function volumeOf(axes: readonly { readonly block: number }[]): number {
  return axes.reduce((product, { block }) => product * block, 1);
}
