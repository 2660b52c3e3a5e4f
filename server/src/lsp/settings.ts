/** The settings that the server reads. package.json declares them for VS Code. */
export interface Settings {
  litPath: string;
  pythonPath: string;
  buildFolder: string;
  baseline: string;
  params: Record<string, string>;
  jobs: number;
  timeout: number;
  fileCheck: 'auto' | 'embedded' | 'real';
  extendedShell: boolean;
  parallelRunLines: boolean;
  rules: Record<string, string>;
}

interface Declaration<T> {
  fallback: T;
  expected: string;
  accepts(value: unknown): boolean;
}

const isString = (value: unknown): boolean => typeof value === 'string';

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const text: Declaration<string> = { fallback: '', expected: 'a string', accepts: isString };

const count: Declaration<number> = {
  fallback: 0,
  expected: 'a whole number, 0 or more',
  accepts: (value) => Number.isInteger(value) && Number(value) >= 0,
};

const table: Declaration<Record<string, string>> = {
  fallback: {},
  expected: 'an object whose values are strings',
  // Lua clients cannot tell an empty table from an empty array.
  accepts: (value) =>
    Array.isArray(value) ? value.length === 0 : isObject(value) && Object.values(value).every(isString),
};

const DECLARATIONS: { [Name in keyof Settings]: Declaration<Settings[Name]> } = {
  litPath: text,
  pythonPath: text,
  buildFolder: text,
  baseline: text,
  params: table,
  jobs: count,
  timeout: count,
  fileCheck: {
    fallback: 'auto',
    expected: '"auto", "embedded" or "real"',
    accepts: (value) => value === 'auto' || value === 'embedded' || value === 'real',
  },
  extendedShell: { fallback: false, expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
  parallelRunLines: { fallback: true, expected: 'true or false', accepts: (value) => typeof value === 'boolean' },
  rules: table,
};

/** Validates what a client sent. A bad value costs only that setting. */
export function readSettings(section: unknown): { settings: Settings; problems: string[] } {
  const given = isObject(section) ? section : {};
  const problems: string[] = [];
  const entries = Object.entries(DECLARATIONS).map(([name, { fallback, expected, accepts }]) => {
    const value = given[name] ?? fallback;
    if (accepts(value)) return [name, value];
    problems.push(`The setting checklight.${name} is ignored: it must be ${expected}.`);
    return [name, fallback];
  });
  return { settings: Object.fromEntries(entries) as Settings, problems };
}
