/** Finds items by id. They are mostly asked for in their own order, and then no map is built. */
export class InOrder<Item> {
  readonly #byId = new Map<string, Item>()
  #mapped = 0
  #next = 0

  constructor(
    readonly items: Item[],
    readonly idOf: (item: Item) => string,
  ) {}

  find(id: string): Item | undefined {
    const next = this.items[this.#next]
    if (next && this.idOf(next) === id) return this.items[this.#next++]
    for (const item of this.items.slice(this.#mapped)) this.#byId.set(this.idOf(item), item)
    this.#mapped = this.items.length
    return this.#byId.get(id)
  }
}
