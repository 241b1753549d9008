// The shapes of what the editors, the worker and tools/browser hand each other.

/** A code cell of the chapter, as tools/book/editors.py describes it. */
type PageCell = {
  /** As in the notebook. */
  id: string;
  source: string;
  /** What the notebook has before `source`, and the page leaves out. */
  preamble: string;
  /** Whether later cells may use what it defines. */
  shared: boolean;
  editor: boolean;
  /** A starter has the number of its check. */
  check?: number;
  /** A cell that only the page has goes after the notebook's cell with this id. */
  after?: string;
};

type SentCell = { number: number; source: string; original: string };
type RunRequest = { earlier: SentCell[]; cells: SentCell[] };

type PythonError = { text: string; lines: { cell: number; line: number }[] };
type TextMessage = { kind: "text"; text: string };
type TableMessage = { kind: "table"; title: string; header: string[]; rows: string[][] };
/** Each picture is a grey level for each cell, in base64. */
type PicturesMessage = { kind: "pictures"; caption: string; width: number; pictures: string[] };
type ProgressMessage = { kind: "progress"; label: string; share?: number };
/** After a `fatal` error, this Python cannot be used again. */
type DoneMessage = { kind: "done"; verdict?: string; error?: PythonError; fatal?: boolean };
type OutputMessage = TextMessage | TableMessage | PicturesMessage;
type PythonMessage = OutputMessage | ProgressMessage | DoneMessage;

/** What a reader has made of a cell. `solved` is the code that last passed its check. */
type Kept = { source?: string; solved?: string };
