// The kinds of value that options take, with lit's complaints about bad ones.
import { messageOf } from '../../base/errors';
import { PythonRegex } from '../../script/python-regex';
import { parseInteger, repr } from '../../script/python-text';
import { ArgumentError, type Option } from './argument-parser';
import type { Settings } from './settings';

export type LitOption = Option<Settings>;

interface ValueKind<Value> {
  name: string;
  parse(text: string): Value;
}

export function flag(names: string, help: string | undefined, apply: (settings: Settings) => unknown): LitOption {
  return { names: names.split(' '), help, apply };
}

export function option<Value>(
  names: string,
  kind: ValueKind<Value>,
  help: string,
  apply: (settings: Settings, value: Value) => unknown,
): LitOption {
  return {
    names: names.split(' '),
    value: kind.name,
    help,
    apply: (settings, text) => apply(settings, kind.parse(text)),
  };
}

export function text(name: string): ValueKind<string> {
  return { name, parse: (value) => value };
}

export function oneOf<const Choice extends string>(choices: readonly Choice[]): ValueKind<Choice> {
  return {
    name: `{${choices.join(',')}}`,
    parse(value) {
      if (choices.includes(value as Choice)) return value as Choice;
      throw new ArgumentError(`invalid choice: ${repr(value)} (choose from ${choices.map(repr).join(', ')})`, [value]);
    },
  };
}

function integer(least: number, description: string): ValueKind<number> {
  return {
    name: 'N',
    parse(value) {
      const number = parseInteger(value);
      if (number !== undefined && number >= least) return number;
      throw new ArgumentError(`requires ${description} integer, but found '${value}'`);
    },
  };
}

export const POSITIVE = integer(1, 'positive');
export const NON_NEGATIVE = integer(0, 'non-negative');

export const SECONDS: ValueKind<number> = {
  name: 'SECONDS',
  parse(value) {
    if (value.trim() && Number(value) >= 0) return Number(value);
    throw new ArgumentError(`requires a number of seconds, but found '${value}'`);
  },
};

export const LIST: ValueKind<Set<string>> = { name: 'LIST', parse: (value) => new Set(value.split(';')) };

export const REGEX: ValueKind<(name: string) => boolean> = {
  name: 'REGEX',
  parse(value) {
    try {
      const regex = new PythonRegex(`(?i)${value}`);
      regex.for('');
      return (name) => regex.for(name).test(name);
    } catch (error) {
      throw new ArgumentError(`invalid regular expression: '${value}', ${messageOf(error)}`);
    }
  },
};
