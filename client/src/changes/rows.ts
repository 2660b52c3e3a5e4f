// The rows of the Changes view: groups, their tests, their functions or places, and the doubts about those.
import path from 'node:path';
import * as vscode from 'vscode';
import type { ChangeGroup, ChangePlace } from '../../../server/src/protocol';
import { asLabel, asSentence, counted } from '../text';

export const OPEN_CHANGE = 'checklight.openChange';

/** More rows of one kind are folded, or they would push the large groups out of sight. */
const MAX_LOOSE_ROWS = 8;

/** Some places of one group, or of the groups of a section. */
export interface Selection {
  title: string;
  status: ChangeGroup['status'];
  tests: ChangeGroup['tests'];
}

export class Row extends vscode.TreeItem {
  children: () => Row[] = () => [];
  selection?: Selection;
}

type Kind = ChangeGroup['status'] | 'doubtful' | 'longer' | 'once' | 'equivalent';

const LOOKS: Record<Kind, { icon: string; colour?: string; says?: string; section?: string }> = {
  regression: { icon: 'bug', colour: 'testing.iconFailed', says: 'likely a regression' },
  removal: { icon: 'trash', colour: 'list.warningForeground', says: 'checks less', section: 'removals' },
  unrepaired: { icon: 'error', colour: 'testing.iconFailed', says: 'not repaired', section: 'failures that need you' },
  doubtful: { icon: 'warning', colour: 'list.warningForeground', says: 'doubtful' },
  longer: { icon: 'arrow-up' },
  once: { icon: 'eye', section: 'changes seen only once' },
  repair: { icon: 'layers' },
  equivalent: { icon: 'pass', colour: 'testing.iconPassed' },
};

export const placesOf = ({ tests }: Pick<Selection, 'tests'>): ChangePlace[] => tests.flatMap(({ places }) => places);
export const hasEdits = ({ status }: Pick<Selection, 'status'>): boolean => status === 'repair' || status === 'removal';
const nameOf = (uri: string): string => path.posix.basename(vscode.Uri.parse(uri).path);
const lineOf = ({ location }: ChangePlace): number => location.range.start.line + 1;
const sentenceOf = (place: ChangePlace): string => place.function?.sentence ?? place.sentence;

function kindOf(group: ChangeGroup): Kind {
  if (group.status !== 'repair') return group.status;
  if (placesOf(group).some(({ doubts }) => doubts.length > 0)) return 'doubtful';
  if (group.effect === 'lengthens') return 'longer';
  if (group.equivalent) return 'equivalent';
  return changesOf(group).length === 1 ? 'once' : 'repair';
}

/** The places of a function that was compared as a whole are one change, and one row. */
function changesOf({ tests }: Pick<Selection, 'tests'>): ChangePlace[][] {
  return tests.flatMap(({ places }) => {
    const changes = new Map<string | ChangePlace, ChangePlace[]>();
    for (const place of places) {
      const key = place.function?.name ?? place;
      if (!changes.get(key)?.push(place)) changes.set(key, [place]);
    }
    return [...changes.values()];
  });
}

/** The first place, if all are one change. */
function onlyIn(selection: Pick<Selection, 'tests'>): ChangePlace | undefined {
  const changes = changesOf(selection);
  return changes.length === 1 ? changes[0]![0] : undefined;
}

function iconOf(kind: Kind): vscode.ThemeIcon {
  const { icon, colour } = LOOKS[kind];
  return new vscode.ThemeIcon(icon, colour ? new vscode.ThemeColor(colour) : undefined);
}

/** Makes the rows of one list of groups. */
export class Rows {
  private readonly places = new Map<string, ChangePlace & Pick<ChangeGroup, 'status'>>();

  /** Without `isAcceptable`, the groups are only there to be read. */
  constructor(
    readonly groups: ChangeGroup[],
    private readonly isAcceptable = true,
  ) {
    for (const group of groups)
      for (const place of placesOf(group)) this.places.set(place.id, { ...place, status: group.status });
  }

  placeOf(id: string): (ChangePlace & Pick<ChangeGroup, 'status'>) | undefined {
    return this.places.get(id);
  }

  /** The other places that must come with these. */
  neededBy(ids: string[]): NonNullable<ReturnType<Rows['placeOf']>>[] {
    const all = new Set(ids);
    const own = all.size;
    for (const id of all) for (const needed of this.places.get(id)?.needs ?? []) all.add(needed);
    return [...all].slice(own).flatMap((id) => this.places.get(id) ?? []);
  }

  /** In the server's order, which has first what needs a reader. */
  top(): Row[] {
    const kinds = new Map<Kind, ChangeGroup[]>();
    for (const group of this.groups) kinds.set(kindOf(group), [...(kinds.get(kindOf(group)) ?? []), group]);
    return [...kinds].flatMap(([kind, groups]) => {
      const rows = (): Row[] => groups.map((group) => this.groupRow(group, kind));
      const { section } = LOOKS[kind];
      if (!section || groups.length <= MAX_LOOSE_ROWS) return rows();
      const tests = groups.flatMap((group) => group.tests);
      const title = `${placesOf({ tests }).length} ${section}`;
      const description = `in ${counted(new Set(tests.map(({ uri }) => uri)).size, 'test')}`;
      const row = this.row(kind, { title, status: groups[0]!.status, tests }, title, [description], rows);
      return Object.assign(row, { iconPath: iconOf(kind), command: undefined });
    });
  }

  private groupRow(group: ChangeGroup, kind: Kind): Row {
    const places = placesOf(group);
    const only = group.equivalent ? undefined : onlyIn(group);
    const label = only ? sentenceOf(only) : `${changesOf(group).length}× ${group.title}`;
    const needed = this.neededBy(places.map(({ id }) => id));
    const notes = [
      only && `${nameOf(only.location.uri)}:${lineOf(only)}`,
      LOOKS[kind].says,
      needed.length > 0 && `needs ${counted(needed.length, 'other change')}`,
      group.description,
    ];
    const testRows = (): Row[] => group.tests.map((test) => this.testRow(group.id, { ...group, tests: [test] }));
    return Object.assign(this.row(group.id, group, label, notes, only ? undefined : testRows), {
      iconPath: iconOf(kind),
    });
  }

  private testRow(parent: string, selection: Selection): Row {
    const [{ uri, places }] = selection.tests as [Selection['tests'][number]];
    const key = `${parent} ${uri}`;
    const only = onlyIn(selection);
    const changes = changesOf(selection);
    const placeRows = (): Row[] =>
      changes.map((own) => {
        const [place] = own as [ChangePlace];
        const one = { ...selection, tests: [{ ...selection.tests[0]!, places: own }] };
        return this.row(`${key} ${place.id}`, one, sentenceOf(place), [`line ${lineOf(place)}`]);
      });
    const noun = places.every((place) => place.function) ? 'function' : 'place';
    const note = only ? `${lineOf(only)}: ${sentenceOf(only)}` : counted(changes.length, noun);
    const row = this.row(key, selection, nameOf(uri), [note], only ? undefined : placeRows);
    return Object.assign(row, { iconPath: new vscode.ThemeIcon('file') });
  }

  /** A row without children of its own is one place, and shows its doubts below it. */
  private row(
    id: string,
    selection: Selection,
    label: string,
    notes: (string | false | undefined)[],
    children?: () => Row[],
  ): Row {
    const { Collapsed, Expanded, None } = vscode.TreeItemCollapsibleState;
    const doubts = [...new Set(placesOf(selection).flatMap((place) => place.doubts))].map(asSentence);
    const row = new Row(asLabel(asSentence(label)), doubts.length > 0 ? Expanded : None);
    // Many places show their first doubt in their row, and the others when they are opened.
    if (children) row.collapsibleState = Collapsed;
    const description = asSentence([children && doubts[0], ...notes].filter(Boolean).join(', '));
    row.id = id;
    row.selection = selection;
    row.description = asLabel(description);
    // A string, since Markdown would let a tool's output hold links.
    row.tooltip = [asSentence(label), description, ...doubts.slice(children ? 1 : 0, MAX_LOOSE_ROWS)].join('\n');
    row.contextValue = this.isAcceptable && hasEdits(selection) ? 'acceptable' : undefined;
    row.command = { title: 'Open', command: OPEN_CHANGE, arguments: [selection] };
    const doubtRow = (doubt: string, index: number): Row =>
      Object.assign(new Row(asLabel(doubt)), {
        id: `${id} ${index}`,
        tooltip: doubt,
        iconPath: new vscode.ThemeIcon('question'),
        command: row.command,
      });
    row.children = children ?? (() => doubts.map(doubtRow));
    return row;
  }
}
