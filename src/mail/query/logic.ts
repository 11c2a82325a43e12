/** Boolean formulas over any kind of leaf. The constructors fold constants away. */
export type Formula<Leaf> =
  | { readonly kind: "and" | "or"; readonly parts: readonly Formula<Leaf>[] }
  | { readonly kind: "not"; readonly part: Formula<Leaf> }
  | { readonly kind: "leaf"; readonly leaf: Leaf };

export const ALWAYS: Formula<never> = { kind: "and", parts: [] };
export const NEVER: Formula<never> = { kind: "or", parts: [] };

export function isAlways(formula: Formula<unknown>): boolean {
  return formula.kind === "and" && formula.parts.length === 0;
}

export function isNever(formula: Formula<unknown>): boolean {
  return formula.kind === "or" && formula.parts.length === 0;
}

export function constant(value: boolean): Formula<never> {
  return value ? ALWAYS : NEVER;
}

export function leaf<Leaf>(value: Leaf): Formula<Leaf> {
  return { kind: "leaf", leaf: value };
}

export function and<Leaf>(parts: readonly Formula<Leaf>[]): Formula<Leaf> {
  return parts.some(isNever) ? NEVER : join("and", parts);
}

export function or<Leaf>(parts: readonly Formula<Leaf>[]): Formula<Leaf> {
  return parts.some(isAlways) ? ALWAYS : join("or", parts);
}

export function not<Leaf>(part: Formula<Leaf>): Formula<Leaf> {
  if (isAlways(part) || isNever(part)) return constant(isNever(part));
  return part.kind === "not" ? part.part : { kind: "not", part };
}

function join<Leaf>(kind: "and" | "or", parts: readonly Formula<Leaf>[]): Formula<Leaf> {
  const flat = parts.flatMap((part) => (part.kind === kind ? part.parts : [part]));
  return flat.length === 1 && flat[0] ? flat[0] : { kind, parts: flat };
}

/** Replaces every leaf. `negated` says that it stands under an odd number of negations. */
export function substitute<From, To>(
  formula: Formula<From>,
  replace: (leaf: From, negated: boolean) => Formula<To>,
  negated = false,
): Formula<To> {
  if (formula.kind === "leaf") return replace(formula.leaf, negated);
  if (formula.kind === "not") return not(substitute(formula.part, replace, !negated));
  const parts = formula.parts.map((part) => substitute(part, replace, negated));
  return formula.kind === "and" ? and(parts) : or(parts);
}

export function leavesOf<Leaf>(formula: Formula<Leaf>, negated = false): { leaf: Leaf; negated: boolean }[] {
  if (formula.kind === "leaf") return [{ leaf: formula.leaf, negated }];
  if (formula.kind === "not") return leavesOf(formula.part, !negated);
  return formula.parts.flatMap((part) => leavesOf(part, negated));
}
