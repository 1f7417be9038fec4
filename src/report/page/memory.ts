/** Something that the reader has chosen. It outlasts the elements that show it, which a watched run keeps replacing. */
export interface Choice<T> {
  readonly id: string;
  value: T;
}

const choices = new Map<string, unknown>();

export function choice<T>(id: string, otherwise: T): Choice<T> {
  return {
    id,
    get value(): T {
      return choices.has(id) ? (choices.get(id) as T) : otherwise;
    },
    set value(value: T) {
      choices.set(id, value);
    },
  };
}

/** Runs something that replaces elements, and gives the focus back to the successor of the one that had it. */
export function keepingFocus(replace: () => void): void {
  const id = document.activeElement?.id;
  replace();
  if (id) document.getElementById(id)?.focus({ preventScroll: true });
}
