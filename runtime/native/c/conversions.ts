/** Changes of element type, and with them of how many lanes fit a piece. */

import type { Register } from "../../language/syntax.js";
import { times } from "../../language/times.js";
import { convertInstruction, maskBitsInstruction } from "./instructions.js";
import { type Element, signed, sizeOf, unsigned } from "./unit.js";
import type { Piece, Writer } from "./writer.js";

/** C's own conversion, so a float that becomes an integer must be in that integer's range. */
export function convertPiece(c: Writer, piece: Piece, to: Element): Piece {
  if (piece.lanes === 1) return c.define(to, 1, `(${to})${piece.name}`);
  return c.define(
    to,
    piece.lanes,
    `__builtin_convertvector(${piece.name}, ${c.unit.type(to, piece.lanes)})`,
  );
}

export function convert(c: Writer, pieces: readonly Piece[], to: Element): Piece[] {
  const [{ lanes: each }] = pieces;
  const one = (piece: Piece): Piece =>
    convertInstruction(c, piece, to) ?? convertPiece(c, piece, to);
  return c.split(to, each * pieces.length, (lanes, first) => {
    if (lanes <= each) return one(c.slice(pieces, first, lanes));
    return c.slice(pieces.slice(first / each, (first + lanes) / each).map(one), 0, lanes);
  });
}

/** The pieces of a register, with a bool vector's lanes brought to the size of `like`. */
export function piecesOf(c: Writer, register: Register, like: Element): readonly Piece[] {
  const pieces = c.held(register);
  const [{ element, lanes }] = pieces;
  if (register.type !== "bool" || lanes === 1 || sizeOf(element) === sizeOf(like)) return pieces;
  const extensible = pieces.map((mask) =>
    c.define(signed(element), lanes, c.view(mask, signed(element))),
  );
  return convert(c, extensible, unsigned(like));
}

/** A scalar with a bit for each lane of a mask. */
export function maskBits(c: Writer, mask: Piece): Piece {
  const bitOf = (lane: number): string => `(${mask.name}[${lane}] & ${1 << lane})`;
  return maskBitsInstruction(c, mask) ?? c.define("u32", 1, times(mask.lanes, bitOf).join(" | "));
}
