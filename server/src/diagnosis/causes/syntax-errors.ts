// Errors that mean that a tool could not read its input, and so never got to what a test is about.
import type { Bytes } from '../../text/bytes';

const SYNTAX_ERRORS = [
  // Any parser. A verifier's "expected" goes on with a name or a number, and not with a token or a part of the grammar.
  /^expected (?:an? |valid )?'(?:[^\w']{1,3}|to|in|x)'/,
  /^expected (?:an? |valid )?(?:expression|identifier|statement|type|keyword)(?:$| after| or '| in )/,
  // Clang
  /^expected (?:function body|unqualified-id|parameter declarator|external declaration|member name)/,
  /^(?:unknown type name|extraneous closing brace)/,
  // LLVM IR
  /^expected (?:top-level entity|instruction opcode|value token|metadata|comma after|field label)/,
  /^(?:unterminated attribute group|invalid field '|use of undefined (?:value|metadata|type))/,
  // MLIR
  /^expected (?:SSA operand|operation name|attribute (?:value|name)|non-function type|bare identifier|block name)/,
  /^custom op '|[Dd]ialect [`'].*' not found|with unregistered dialect|provides no \w+ parsing hook|^unknown +(?:type|attribute) `/,
  /^(?:cannot name an operation with no results|invalid kind of (?:type|attribute) specified|invalid properties)/,
];

export function isSyntaxError(message: Bytes): boolean {
  return SYNTAX_ERRORS.some((pattern) => pattern.test(message));
}
