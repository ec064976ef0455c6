/** The public `random` namespace. */
export { bernoulli, normal, permutation, randint, type UniformOptions, uniform } from "./draws.js";
export { type Key, key, split } from "./keys.js";
