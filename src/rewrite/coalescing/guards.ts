// Every thread of a group must reach the barriers of a staged loop. So the returns and the conditions on the way to it
// become guards, under which a thread is idle but still there.
import { INDENT, OUTDENT } from "../draft.js";
import { isPure } from "../meaning/algebra.js";
import type { Routine, Variable } from "../meaning/routine.js";
import { byThread, type Variance } from "../meaning/variance.js";
import type { Editor } from "../syntax/editor.js";
import type { Span } from "../syntax/macros.js";
import { contains, mayPrecede, type Node, targetOf, tokenAt } from "../syntax/tree.js";
import { idleValueOf } from "./idle-values.js";
import { type CountedLoop, isFixed, isHarmless, meetingIn } from "./loops.js";
import { gridStrideOf } from "./uneven-loops.js";

/** A loop to stage, with the further expressions that all threads must agree on. */
export interface Goal {
  readonly loop: CountedLoop;
  readonly common: readonly Node[];
  /** Tiles it. `active` is the condition of a thread that is not idle, and `isGuarded` says that the loop needs it. */
  tile(active: string, isGuarded: boolean): void;
}

/** Plans the edits, or refuses. Nothing is edited before `apply`. */
export class Guards {
  /** The flag of a thread that has not returned, if one is needed. */
  alive: string | undefined;
  /** Those that an idle thread does not work out. */
  private readonly masked = new Set<Variable>();
  private edits: (() => void)[] = [];
  private branches: number = 0;

  constructor(
    private readonly kernel: Routine,
    private readonly variance: Variance,
    private readonly editor: Editor,
    private readonly goals: readonly Goal[],
  ) {
    const [jump] = kernel.body.all("goto_statement");
    if (jump) this.refuse(jump, "a goto cannot become a guard.");
    // In a loop, what is masked further down is masked further up.
    for (let known = -1; known < this.masked.size; ) {
      [known, this.edits, this.alive, this.branches] = [this.masked.size, [], undefined, 0];
      this.lift(kernel.body, []);
    }
  }

  apply(): void {
    for (const edit of this.edits) edit();
  }

  private refuse(place: Span, reason: string): never {
    throw this.kernel.program.refusal(place, reason);
  }

  private holdsGoal(node: Node): boolean {
    return this.goals.some(({ loop }) => contains(node, loop.node));
  }

  private active(conditions: readonly string[]): string {
    return [...(this.alive ? [this.alive] : []), ...conditions].join(" && ");
  }

  /** Takes a statement that all threads run. */
  private lift(statement: Node, conditions: readonly string[]): void {
    if (!this.holdsGoal(statement)) this.guard(statement, conditions);
    else if (statement.is("compound_statement")) this.liftBlock(statement, conditions);
    else if (statement.is("if_statement")) this.liftBranches(statement, conditions);
    else if (statement.is("for_statement")) this.liftLoop(statement, conditions);
    else this.refuse(statement, "only an if or a for may lie around a staged loop.");
  }

  private liftBlock(block: Node, conditions: readonly string[]): void {
    const last = block.children.findLastIndex((each) => this.holdsGoal(each));
    for (const statement of block.children.slice(0, last + 1)) this.lift(statement, conditions);
    const rest = block.children.slice(last + 1);
    const [active, indent] = [this.active(conditions), this.editor.indentOf(rest[0] ?? block)];
    if (rest.length === 0 || (block === this.kernel.body && !active)) return;
    if (block === this.kernel.body)
      this.edits.push(() => this.editor.wrapStatement(rest[0]!, `if (!${active}) return;\n${indent}`));
    else if (!active || rest.length === 1 || rest.some((each) => this.earlyReturnsIn(each, active).length > 0)) {
      for (const statement of rest) this.guard(statement, conditions);
    } else {
      for (const statement of rest) this.mask(statement);
      const span = { from: this.kernel.program.spanOf(rest[0]!).from, to: rest.at(-1)!.to };
      this.edits.push(() =>
        this.editor.wrapStatement(span, `if (${active}) {${INDENT}\n${indent}`, `${OUTDENT}\n${indent}}`),
      );
    }
  }

  private liftBranches(statement: Node, conditions: readonly string[]): void {
    const { editor, kernel } = this;
    const [test, consequence, otherwise] = ["condition", "consequence", "alternative"].map((role) =>
      statement.child(role),
    );
    const [alternative, active] = [otherwise?.children[0], this.active(conditions)];
    if (test!.all("declaration", "init_statement").length > 0)
      this.refuse(test!, "a condition that declares cannot become a guard.");
    if (isPure(kernel, test!) && this.isCommon(test!, active)) {
      for (const branch of [consequence!, alternative]) if (branch) this.lift(branch, conditions);
      return;
    }
    const taken = kernel.program.unit.fresh(`taken${++this.branches}`);
    if (active) this.mask(test!);
    this.edits.push(() => {
      if (!statement.parent!.is("compound_statement")) editor.wrap(statement, "{ ", " }");
      editor.replace(tokenAt(statement.from), `const bool ${taken} =${active && ` ${active} &&`}`);
      if (otherwise) editor.replace(tokenAt(otherwise.from), "");
    });
    this.lift(consequence!, [taken]);
    // Being later, it comes before what goes ahead of the branch's pragma.
    this.edits.push(() => editor.wrap(tokenAt(test!.to - 1), "", ";"));
    if (alternative) this.lift(alternative, [...conditions, `!${taken}`]);
  }

  private liftLoop(loop: Node, conditions: readonly string[]): void {
    const body = loop.child("body")!;
    const goal = this.goals.find((each) => each.loop.node === loop);
    if (this.earlyReturnsIn(body, this.active(conditions)).length > 0)
      this.alive = this.kernel.program.unit.fresh("alive");
    const active = this.active(conditions);
    const stride = goal ? undefined : gridStrideOf(loop, this.variance);
    this.requireCommon(
      goal ? [...boundsOf(goal.loop), ...goal.common] : stride ? [stride.bound, stride.step] : operandsOf(loop),
      active,
    );
    const isInnermost = !this.holdsGoal(body);
    const exit = body.all("break_statement", "continue_statement").find((each) => targetOf(each) === loop);
    if (exit && !isInnermost) this.refuse(exit, "a thread may skip a staged loop here.");
    if (goal?.loop.passes && !isInnermost) this.requireCommon([goal.loop.first], active);
    if (goal) this.edits.push(() => goal.tile(active, isInnermost && active !== ""));
    if (stride) this.liftGridStride(loop, stride, conditions);
    else if (!isInnermost) this.lift(body, conditions);
    else if (active) this.mask(loop);
  }

  /** All go round for as long as the group's first thread does. */
  private liftGridStride(
    loop: Node,
    { counter, first }: Record<"counter" | "first", Node>,
    conditions: readonly string[],
  ): void {
    const { editor, kernel } = this;
    const [test, body, active] = [loop.child("condition")!, loop.child("body")!, this.active(conditions)];
    if (!this.isKnown(first, active)) this.requireCommon([first], active);
    const [taken, plain] = [kernel.program.unit.fresh(`taken${++this.branches}`), editor.text(test)];
    const declaration = `const bool ${taken} = ${active && `${active} && `}${plain};`;
    this.edits.push(() => {
      editor.wrap(counter, "", " - KS_THREAD_X");
      if (!body.is("compound_statement")) editor.wrapStatement(body, `{ ${declaration} `, " }");
      else editor.wrap(tokenAt(body.from), "", `\n${editor.indentOf(body.children[0]!)}${declaration}`);
    });
    this.lift(body, [taken]);
  }

  private requireCommon(header: readonly Node[], active: string): void {
    const odd = header.find((each) => !this.isCommon(each, active));
    if (!odd) return;
    const text = this.editor.text(odd);
    this.refuse(
      odd,
      byThread(this.variance.of(odd))
        ? `the threads of a group may not agree on ${text}, and they must go round the loop together.`
        : `idle threads must go round the loop too, and may not know ${text}. Work it out ahead of any return or condition, in a variable of its own.`,
    );
  }

  /** Takes a statement that an idle thread must not run. */
  private guard(statement: Node, conditions: readonly string[]): void {
    const { editor, kernel } = this;
    const active = this.active(conditions);
    const returns = this.earlyReturnsIn(statement, active);
    const buried = returns.find((each) => !isLast(each, statement));
    if (buried) this.refuse(buried, "this return is inside a loop or before other code, so it cannot become a guard.");
    if (returns.length > 0) this.alive = kernel.program.unit.fresh("alive");
    for (const each of returns) this.edits.push(() => editor.replace(each, `${this.alive} = false;`));
    if (!active || statement.is("type_definition", "alias_declaration", "struct_specifier", "enum_specifier")) return;
    if (statement.is("declaration")) return void this.guardDeclaration(statement, active);
    this.mask(statement);
    const isInBlock = statement.parent!.is("compound_statement");
    this.edits.push(() =>
      editor.wrapStatement(
        kernel.program.spanOf(statement),
        `${isInBlock ? "" : "{ "}if (${active}) `,
        isInBlock ? "" : " }",
      ),
    );
  }

  private guardDeclaration(declaration: Node, active: string): void {
    const { editor, kernel } = this;
    const guarded = (value: Node, variable: Variable): void => {
      if (value.is("initializer_list")) return void value.children.map((each) => guarded(each, variable));
      if (this.isMasked(value)) this.masked.add(variable);
      if (isHarmless(kernel, value) || variable.type.qualifiers.includes("constexpr")) return;
      const idle = idleValueOf(kernel.program, variable, value);
      const [open, close] = value.is("assignment_expression", "conditional_expression") ? "()" : ["", ""];
      this.mask(value);
      this.masked.add(variable);
      this.edits.push(() => editor.wrap(value, `${active} ? ${open}`, `${close} : ${idle}`));
    };
    if (declaration.all("function_declarator").length > 0)
      this.refuse(declaration, "a constructor's call cannot be guarded.");
    for (const variable of kernel.variables)
      if (variable.declaration === declaration && variable.value) guarded(variable.value, variable);
  }

  private mask(node: Node): void {
    const meeting = meetingIn(this.kernel, node);
    if (meeting) this.refuse(meeting, "threads work together here, and idle ones would be left out.");
    for (const variable of this.kernel.variables)
      if (this.kernel.isWrittenIn(variable, node)) this.masked.add(variable);
  }

  /** Whether all the threads of a group get the same value, idle or not. */
  private isCommon(node: Node, active: string): boolean {
    return this.isKnown(node, active) && !byThread(this.variance.of(node));
  }

  /** Whether an idle thread can work it out too. */
  private isKnown(node: Node, active: string): boolean {
    return !this.isMasked(node) && (active ? isHarmless : isFixed)(this.kernel, node);
  }

  private isMasked(node: Node): boolean {
    return node.all("identifier").some((name) => this.masked.has(this.kernel.variableOf(name)!));
  }

  /** Those that some threads may take and others not, before one of our barriers. */
  private earlyReturnsIn(node: Node, active: string): Node[] {
    const isAhead = (exit: Node): boolean => this.goals.some(({ loop }) => mayPrecede(exit, loop.node));
    const returns = node
      .all("return_statement")
      .filter((each) => isAhead(each) && !each.upTo().some((outer) => outer.is("lambda_expression")));
    return active || returns.some((each) => byThread(this.variance.ofReaching(each, this.kernel.body))) ? returns : [];
  }
}

/** Whether nothing of `statement` would run after `inner`. */
function isLast(inner: Node, statement: Node): boolean {
  return inner
    .upTo(statement)
    .every((node) =>
      node.parent!.is("compound_statement")
        ? node.parent!.children.at(-1) === node
        : node.parent!.is("if_statement", "else_clause"),
    );
}

/** The values that a loop's header, or a part of it, reads. */
function operandsOf(part: Node): Node[] {
  if (part.is("declaration")) return part.children.flatMap((each) => each.child("value") ?? []);
  return part.is("for_statement", "comma_expression", "assignment_expression", "update_expression")
    ? part.children.filter(({ role }) => role !== "body").flatMap(operandsOf)
    : [part];
}

function boundsOf({ first, bound, passes }: CountedLoop): Node[] {
  return passes ? passes.atoms.flatMap(({ source }) => (typeof source === "string" ? [] : source)) : [first, bound];
}
