export interface Random {
  /** A whole number, both ends included. */
  between(least: number, most: number): number;
  oneOf<Item>(items: readonly Item[]): Item;
}

/** The same sequence on every run, from Park and Miller's generator. */
export function seededRandom(): Random {
  let state = 1;
  const between: Random['between'] = (least, most) => {
    state = (state * 48_271) % 2_147_483_647;
    return least + (state % (most - least + 1));
  };
  return { between, oneOf: (items) => items[between(0, items.length - 1)]! };
}
