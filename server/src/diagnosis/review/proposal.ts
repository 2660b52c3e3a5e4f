// What is proposed for one test: its places, each with its edit and its judgement.
import { createHash } from 'node:crypto';
import type { ChangeStatus } from '../../protocol';
import type { Bytes } from '../../text/bytes';
import { overlaps } from '../../text/lines';
import { SourceText } from '../../text/source-text';
import type { Cause } from '../causes/cause';
import { type CheckOrigin, checksIn } from '../record/check-source';
import { applyReplacements, type RepairPlan, type Replacement } from '../repair/repair';
import type { GroupName } from '../wording';
import type { Doubt } from './doubt';
import { type Edit, judge } from './judge';
import { sideEffectOf } from './side-effects';

/** One place of one test, with its edit if it has one. */
export interface Proposal {
  id: string;
  test: string;
  file: string;
  /** One-based. */
  line: number;
  sentence: string;
  group: GroupName;
  status: ChangeStatus;
  /** A repair without any is sure. */
  doubts: Doubt[];
  /** Those of one -LABEL block share it. */
  block?: string;
  replacements: Replacement[];
  /** The ids of those that must come with it. */
  needs: string[];
}

export interface TestPlan {
  test: string;
  name: string;
  proposals: Proposal[];
  /** The texts that the replacements are for. */
  texts: Map<string, Bytes>;
  /** Why the result of the project's update script was not taken, so that the repairs are our own. */
  scriptProblem?: string;
}

const SIDE_EFFECTS = {
  script: 'Its repair would change what lit reads of the test, such as a RUN line',
  program: 'Its repair would change the program, since a check holds the start or the end of a comment',
};

/** Gathers the repairs of a test's checks, expectations and expected files into one plan. */
export class PlanBuilder {
  private readonly plan: TestPlan;
  private readonly idCounts = new Map<string, number>();

  constructor(
    { test, name }: Pick<TestPlan, 'test' | 'name'>,
    private readonly textOf: (file: string) => Bytes,
  ) {
    this.plan = { test, name, proposals: [], texts: new Map() };
  }

  /** For a file whose text only the caller knows. */
  setText(file: string, text: Bytes): void {
    this.plan.texts.set(file, text);
  }

  /** Takes our repairs of one origin, unless they would change the script or the program. */
  add(origin: CheckOrigin, plan: RepairPlan, holds: Edit['holds']): void {
    const { checks } = checksIn(this.textFor(origin.file), origin);
    const edited = applyReplacements(
      checks,
      plan.repairs.flatMap(({ replacements }) => replacements),
    );
    // A part of a test that holds expected output is no program, whatever the test is.
    const name = holds === 'output' ? '' : (origin.part?.name ?? origin.file);
    const sideEffect = origin.file === this.plan.test && sideEffectOf(name, checks, edited);
    if (sideEffect) return this.refuse(SIDE_EFFECTS[sideEffect]);
    this.addAsItIs(origin, plan, holds);
  }

  /** Judges some repairs of one origin, and takes them. */
  addAsItIs(origin: CheckOrigin, { repairs, unrepaired }: RepairPlan, holds: Edit['holds']): void {
    const { proposals, test } = this.plan;
    const { file } = origin;
    const source = new SourceText(this.textFor(file));
    const { shift, checks } = checksIn(source.bytes, origin);
    const doubts = judge({ before: checks, repairs, holds });
    const added = repairs.map(({ at, sentence, group, block, isRemoval, replacements }, index): Proposal => {
      const shifted = replacements.map(({ span, text }) => ({
        span: { start: span.start + shift, end: span.end + shift },
        text,
      }));
      const content = shifted.map(({ span, text }) => `${source.bytes.slice(span.start, span.end)}\0${text}`);
      return {
        id: this.idOf(file, content.join('\0')),
        test,
        file,
        line: source.lineAt(at + shift) + 1,
        sentence,
        group,
        status: isRemoval ? 'removal' : 'repair',
        doubts: doubts[index]!,
        block: block === undefined ? undefined : `${origin.part?.name} ${block}`,
        replacements: shifted,
        needs: [],
      };
    });
    repairs.forEach(({ needs = [] }, index) => (added[index]!.needs = needs.map((other) => added[other]!.id)));
    // Two comparisons may want the same line, and only the first can have it.
    const taken = proposals.filter((each) => each.file === file).flatMap(({ replacements }) => replacements);
    const collides = added.some(({ replacements }) =>
      replacements.some(({ span }) => taken.some((other) => overlaps(span, other.span))),
    );
    if (!collides) for (const proposal of added) proposals.push(proposal);
    for (const { at, sentence, group, reason } of unrepaired) {
      const status = reason === 'regression' ? 'regression' : 'unrepaired';
      this.note({ file, line: source.lineAt(at + shift) + 1, sentence, group }, status);
    }
  }

  /** Lists some causes as not repaired. `why` ends each one's sentence. */
  leave(causes: Pick<Cause, 'file' | 'line' | 'message' | 'group' | 'isForbidden'>[], why = ''): void {
    for (const { file, line, message, group, isForbidden } of causes) {
      if (isForbidden) this.note({ file, line, sentence: message, group }, 'regression');
      else this.note({ file, line, sentence: message + why, group }, 'unrepaired');
    }
  }

  /** Lists the test as a whole as not repaired. */
  refuse(sentence: string, title = sentence): void {
    this.note({ file: this.plan.test, line: 1, sentence, group: { key: title, title } }, 'unrepaired');
  }

  /** A tool that warns may have ignored a part of its input, and then no repair of its output is sure. */
  heed(warning: Bytes | undefined): void {
    for (const { replacements, doubts } of warning ? this.plan.proposals : [])
      if (replacements.length > 0) doubts.push({ code: 'diagnostic', reason: 'warned', evidence: warning });
  }

  /** A repair is not sure while its test would stay red, or may, since not all of it was run. */
  finish(isCutShort = false): TestPlan {
    const { proposals } = this.plan;
    const staysRed = proposals.some(({ status }) => status === 'regression' || status === 'unrepaired');
    for (const { status, doubts } of staysRed || isCutShort ? proposals : [])
      if (status === 'repair') doubts.push({ code: 'partial', reason: staysRed ? 'still-red' : 'not-run' });
    return this.plan;
  }

  private textFor(file: string): Bytes {
    if (!this.plan.texts.has(file)) this.setText(file, this.textOf(file));
    return this.plan.texts.get(file)!;
  }

  private note(place: Pick<Proposal, 'file' | 'line' | 'sentence' | 'group'>, status: ChangeStatus): void {
    const id = this.idOf(place.file, place.sentence);
    this.plan.proposals.push({ ...place, id, test: this.plan.test, status, doubts: [], replacements: [], needs: [] });
  }

  /** By what it does and not by where, so that an edit elsewhere leaves it the same. */
  private idOf(file: string, content: string): string {
    const hash = createHash('sha256').update(`${this.plan.test}\0${file}\0${content}`).digest('hex').slice(0, 16);
    this.idCounts.set(hash, (this.idCounts.get(hash) ?? 0) + 1);
    return `${hash}.${this.idCounts.get(hash)}`;
  }
}
