import fs from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { compareWithLit } from '../cli/lit-oracle';
import { newLoader, placeOf, testsIn } from '../suite/support/fixtures';
import { makeFolder, project, removeFolder } from '../support/files';
import { needs } from '../support/needs';
import { run } from '../support/run';
import { newRunner, resultsOf } from './support';

const SOURCE = `#include <gtest/gtest.h>
#include <unistd.h>
static bool mode(const char *name) { const char *m = getenv("MODE"); return m && !strcmp(m, name); }
TEST(Math, Adds) { fprintf(stderr, "adding\\n"); }
TEST(Math, Fails) {
  puts("working");
  EXPECT_EQ(1, 2);
}
TEST(Math, Misbehaves) { if (mode("crash")) abort(); if (mode("hang")) sleep(600); if (mode("leak")) atexit([] { _exit(9); }); }
TEST(Math, Skips) { GTEST_SKIP() << "not today"; }
TEST(Math, DISABLED_Never) {}
struct Each : testing::TestWithParam<int> { static void TearDownTestSuite() { ASSERT_FALSE(mode("fixture")); } };
TEST_P(Each, Runs) {}
INSTANTIATE_TEST_SUITE_P(Some, Each, testing::Values(5));
struct Database : testing::Test { static void SetUpTestSuite() { FAIL() << "no database"; } };
struct Odd : testing::Test { bool ok; Odd(bool ok) : ok(ok) {} void TestBody() override { if (mode("late")) abort(); ASSERT_TRUE(ok); } };
struct Query : Database { void TestBody() override {} };
static void odd(const char *name, bool ok) { testing::RegisterTest("Odd", name, 0, 0, __FILE__, __LINE__, [=] { return new Odd(ok); }); }
static bool more = getenv("MORE") && (
  testing::RegisterTest("Database", "Queries", 0, 0, __FILE__, __LINE__, []() -> Database * { return new Query; }),
  odd("x86-64", true), odd("x86_64", false), odd("std::map", true), true);
`;

const isAvailable = needs('lit-22', 'g++', '/usr/include/gtest/gtest.h');
let built: string;

beforeAll(() => {
  built = makeFolder({ 'math.cpp': SOURCE });
  if (!isAvailable) return;
  const compiled = run('g++', [`${built}/math.cpp`, '-o', `${built}/MathTests`, '-lgtest', '-lgtest_main', '-pthread']);
  expect(compiled.stderr).toBe('');
});
afterAll(() => removeFolder(built));

function suite(mode = '') {
  return {
    'lit.cfg': `import lit.formats
config.name = "unit"
config.test_format = lit.formats.GoogleTest(".", "Tests")
config.environment["MODE"] = "${mode}"`,
    'sub/MathTests': `#!/bin/sh\nexec ${built}/MathTests "$@"\n`,
  };
}

describe('on the command line, as lit does', () => {
  const normalize = (text: string) => text.replace(/-unit-\d+/g, '').replace(/\(\d+ ms/g, '');

  test.each([
    ['shards', '', []],
    ['one process', '', ['--no-gtest-sharding']],
    ['a crash', 'crash', []],
    ['a timeout', 'hang', ['--timeout=2', '--no-gtest-sharding']],
    ['a failure at exit', 'leak', []],
  ])('reports %s', (_, mode, args) => {
    const { stdout } = compareWithLit(suite(mode), ['-j1', '-v', '-oout', '.', ...args], { files: ['out'], normalize });
    expect(stdout).toContain('Script(shard)');
  });

  test('fails a program that cannot list its cases', () => {
    const files = { ...suite(), 'sub/MathTests': '#!/bin/sh\nexit 3\n' };
    const { stdout } = compareWithLit(files, ['.'], {
      normalize: (text) => text.replace(/(google-tests in '.*?').*/, '$1'),
    });
    expect(stdout).toContain('FAIL: unit :: sub/./MathTests/failed_to_discover_tests_from_gtest');
  });
});

describe('in the editor', () => {
  async function runAll(mode: string, timeoutSeconds = 0) {
    const loader = newLoader();
    const tests = await testsIn(loader, project(suite(mode)));
    return resultsOf(newRunner(1), tests, { loader, options: { timeoutSeconds } });
  }

  test('lists cases with their file and line', async () => {
    const loader = newLoader();
    const [program] = await loader.list(await placeOf(loader, `${project(suite())}/sub`));
    if (program?.kind !== 'program') throw new Error('no program is listed');
    const cases = await loader.list(program.place);
    expect(cases.map(({ name }) => name)).toEqual([
      'Math.Adds',
      'Math.Fails',
      'Math.Misbehaves',
      'Math.Skips',
      'Some/Each.Runs/0',
    ]);
    expect(cases[1]).toMatchObject({
      test: { origin: { part: { location: { file: `${built}/math.cpp`, line: 5 } } } },
    });
  });

  test('runs many cases in one process, and places each failure', async () => {
    const files = suite();
    const folder = project({
      ...files,
      'sub/MathTests': files['sub/MathTests'].replace('exec', 'echo >> "$0.starts"; exec'),
    });
    const loader = newLoader();
    expect(await resultsOf(newRunner(1), await testsIn(loader, folder), { loader })).toMatchObject({
      Adds: { code: 'PASS' },
      Fails: {
        code: 'FAIL',
        output: expect.stringContaining('working'),
        location: { file: `${built}/math.cpp`, line: 7 },
      },
      Skips: { code: 'SKIPPED', output: expect.stringContaining('not today') },
      'Runs/0': { code: 'PASS' },
    });
    // Once to list, and once to run.
    expect(fs.readFileSync(`${folder}/sub/MathTests.starts`, 'utf8')).toBe('\n\n');
  });

  test.each([
    ['crash', 0, { code: 'FAIL', output: expect.stringContaining('killed by signal 6') }],
    ['hang', 1, { code: 'TIMEOUT' }],
  ])('a %s costs only its own case', async (mode, timeout, expected) => {
    expect(await runAll(mode, timeout)).toMatchObject({
      Adds: { code: 'PASS' },
      Fails: { code: 'FAIL', location: { line: 7 } },
      Misbehaves: expected,
      'Runs/0': { code: 'PASS' },
    });
  });

  async function runWithMore(mode: string, isChosen: (name: string) => boolean) {
    const files = suite(mode);
    const loader = newLoader();
    const folder = project({ ...files, 'lit.cfg': `${files['lit.cfg']}\nconfig.environment["MORE"] = "1"` });
    const tests = (await testsIn(loader, folder)).filter(({ pathInSuite }) => isChosen(pathInSuite.at(-1)!));
    return resultsOf(newRunner(1), tests, { loader });
  }

  test('runs a case with - or : in its name, whatever becomes of one with a similar name', async () => {
    const results = await runWithMore('', (name) => /[-:]/.test(name));
    expect(Object.entries(results).map(([name, { code }]) => `${name} ${code}`)).toEqual([
      'x86-64 PASS',
      'std::map PASS',
    ]);
  });

  test.each(['', 'late'])(
    'a failed SetUpTestSuite fails its own cases alone, beside other failures %s',
    async (mode) => {
      expect(await runWithMore(mode, () => true)).toMatchObject({
        Queries: { code: 'FAIL', output: expect.stringContaining('no database'), location: { line: 15 } },
        Adds: { code: 'PASS' },
        Skips: { code: 'SKIPPED' },
      });
    },
  );

  test.each([
    ['a failure at exit passes no case', 'leak', ['Misbehaves FAIL', 'Skips FAIL', 'Runs/0 FAIL']],
    [
      'a failed TearDownTestSuite fails its own cases alone',
      'fixture',
      ['Misbehaves PASS', 'Skips SKIPPED', 'Runs/0 FAIL'],
    ],
  ])('%s', async (_, mode, expected) => {
    const loader = newLoader();
    const tests = (await testsIn(loader, project(suite(mode)))).slice(2);
    const results = await resultsOf(newRunner(1), tests, { loader });
    expect(Object.entries(results).map(([name, { code }]) => `${name} ${code}`)).toEqual(expected);
  });
});
