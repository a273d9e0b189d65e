/**
 * The steps of all the routes, each once.
 * @param {{definition: {route?: string[]}}[]} products
 */
export const stepsOf = (products) => [...new Set(products.flatMap(({ definition }) => definition.route ?? []))];
