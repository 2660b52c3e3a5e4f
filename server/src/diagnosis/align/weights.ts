// Every weight, cost and threshold of the alignment. docs/architecture.md works one alignment through with them.

/** How much a word says about which line it is in. */
export const WORD = {
  plain: 1,
  /** Added for the opcode, and shared between its parts where it is like `arith.addi`. */
  opcodeBonus: 1,
  localName: 0.7,
  number: 0.6,
  /** Types and other words that most lines have. */
  common: 0.5,
  punctuation: 0.2,
  /** The share of its weight that a word earns from one that only starts like it, as `movups` from `movaps`. */
  sameStem: 0.45,
};

/** Likeness runs from 0 to 1, which is a match. It is the share of a check's words that a line has, in order. */
export const LIKENESS = {
  /** The most that a line can have without matching. */
  ceiling: 0.99,
  /** How much the line's other words count against it. A -NEXT is more often written for its whole line. */
  extraWord: { next: 0.25, other: 0.12 },
  /** They count up to this many times the check's own words. */
  mostExtraWords: 3,
  /** A line that starts as a long check does gets this share of what is found of the line's own words. */
  sameStart: 0.7,
  /** The least where a check matches, and only its -SAMEs do not. */
  headMatches: 0.55,
  /** Factors for a line that defines another name, is about another source line, or shares no whole word. */
  otherName: 0.5,
  otherSourceLine: 0.7,
  noSharedWord: 0.3,
};

/** What is left of a line's unlikeness for each sign, beyond its words, that it is the check's own. */
export const SIGN = { definesValue: 0.75, usesValue: 0.92, sourceLine: 0.6, allTogether: 0.55 };

/** The least likeness at which a line can be paired with a check. */
export const LEAST_LIKENESS = {
  /** A -NEXT has its neighbours to vouch for it. So has a check whose old line is known. */
  vouchedFor: 0.3,
  usual: 0.5,
  /** In an output of a few lines, there is little else that a check can mean. */
  tinyOutput: 0.15,
  /** Beyond the block's own function, and only for a check with more than `DISTINCTIVE_WORDS`. */
  otherFunction: 0.75,
  /** Signs beyond words are looked for from this share of the least likeness on. */
  shareBeforeSigns: 0.5,
};
export const DISTINCTIVE_WORDS = 5;

/** What a pair gains. */
export const GAIN = {
  check: 0.7,
  label: 2,
  /** A long pattern matches less by chance. */
  perWord: 0.1,
  mostWords: 8,
  /** For a -NEXT that is on the line after its neighbour's. */
  unbrokenRun: 0.12,
  /** Factors: for a line that is only alike, a match that cuts a word in two, and a line that is far from its place. */
  alike: 0.9,
  cutsWord: 0.6,
  outOfPlace: 0.5,
  /** The share that breaks a tie between two matches, for the line with less besides. */
  coverage: 0.01,
  /** The share that is lost where all of a line's values are others than its variables are thought to have. */
  otherValues: { match: 0.45, alike: 0.92 },
  /** Gains that differ by less are equal, so that the order of -DAGs decides. */
  precision: 0.02,
};

/** What a pairing pays for what it leaves unpaired. */
export const COST = {
  goneCheck: 0.2,
  /** For each line that breaks a -NEXT run, and for any number of them. */
  insertedLine: 0.07,
  insertedLines: 1.6,
  /** Next to nothing, but of two equal lines the earlier wins, as in FileCheck. */
  skippedLine: 1e-7,
  sharedLine: 0.5,
};

/** Disagreement runs from 0 to 1. It is the share of a check's variables that have other values on a line. */
export const DISAGREEMENT = {
  /** Which value a line defines says more than which it uses. */
  resultWeight: 3,
  /** For a variable that is not named after the value that it would capture. */
  otherName: 0.1,
  negligible: 0.1,
  mostForMove: 0.5,
};

export const MOVES = {
  /** A check with a line this alike is looked for only nearby. */
  closeLikeness: 0.7,
  /** A -NEXT run that lacks its first line is gone, unless `share` of its words are on lines of this `likeness`. */
  headlessRun: { likeness: 0.75, share: 0.4 },
  /** A change that is this alike, for some lines in a row, is over. */
  resumedLikeness: 0.7,
};

/** Checks are dense if this share of them are on adjacent lines: their author meant to check every line. */
export const DENSE_SHARE = 0.7;

/** What the diff of one line's tokens pays. */
export const TOKEN = {
  /** Losing a token costs its weight. */
  weight: { blank: 0.1, punctuation: 0.5, word: 1, number: 1, name: 1, bracket: 0.9, placeholder: 1.8 },
  /** A regex nearby would hide the loss of a bracket or a comma. */
  delimiterByRegex: 2.5,
  /** The factor for losing a token that the line still has. */
  stillThere: 2,
  /** Shares of a token's weight. `uncovered` is for one that a generated check would leave out. */
  share: { insert: 0.3, substitute: 0.8, substituteOtherClass: 1.15, swap: 0.55, uncovered: 0.1 },
  hunk: 0.35,
  /** Inserting all that a pair of brackets holds. */
  insertBrackets: 0.9,
  loseOpcode: 1.5,
  /** A pattern that starts or ends inside a token: at its own ends, and next to a regex. */
  splitToken: 0.4,
  splitByRegex: 0.01,
  /** A variable on another value than its own. */
  otherValue: 0.5,
  /** A placeholder that takes more than one token, more than one operand, and each byte. */
  takesTokens: 0.05,
  takesOperands: 0.3,
  takesByte: 0.002,
  /** For each byte before a pattern: of two equal places the earlier wins, as in FileCheck. */
  delay: 1e-4,
  /** A way that costs this much more than the best one so far is given up. */
  beam: 7,
};

/** When a changed line is told as a rewrite, and not token by token. */
export const REWRITE = {
  /** Below the first likeness with another opcode, and below the second with any. */
  otherOpcode: 0.72,
  anyOpcode: 0.45,
  /** With less than this share of its tokens left. */
  keptShare: 0.35,
};

/** A line is a rival of a check's own if its likeness is within this of it. */
export const RIVAL_MARGIN = 0.08;
