// Runs chosen groups of an instrumented kernel, as a process of its own. session.ts sends it commands, one to a line,
// and gets a line of JSON for each:
//
//   describe                 The kernel's parameters and variables.
//   buffer BYTES ALIKE SPACE Adds a buffer, and gives its address.
//   allow OFFSET BYTES ...   Names the objects in the kernel's library.
//   launch TEXT              Sets the sizes and arguments.
//   group X Y Z MAX_STEPS    Runs a group, and gives all that was seen.
#include "watcher.h"
#include <link.h>
#include <signal.h>
#include <sys/prctl.h>

using namespace ks;

static Pager pager;
static Watcher watcher;

static void on_signal(int number, siginfo_t *info, void *) {
  const bool is_memory = number == SIGSEGV || number == SIGBUS;
  if (is_memory && pager.supply((const char *)info->si_addr)) return;
  watcher.abandon_peek();
  Thread *thread = group.current;
  if (!thread) _exit(128 + number);
  const char *kind = number == SIGFPE                                          ? "division"
                     : is_memory && thread->fiber.overflowed_to(info->si_addr) ? "stack"
                                                                               : "crash";
  faults.add({kind, thread->stop.code, thread->stop.event, thread->number});
  group.end_thread(State::KILLED);
}

static void catch_signals() {
  static char stack[1 << 18];
  const stack_t alternate = {.ss_sp = stack, .ss_flags = 0, .ss_size = sizeof stack};
  sigaltstack(&alternate, nullptr);
  struct sigaction action = {};
  action.sa_sigaction = on_signal;
  // The handler may leave by a jump, so it must block nothing.
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER;
  for (const int number : {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP}) sigaction(number, &action, nullptr);
}

// Strings and the compiler's own tables have no symbols, but they are all read-only.
static int allow_constants(dl_phdr_info *info, size_t, void *) {
  if ((const char *)info->dlpi_addr != image) return 0;
  for (const auto *each = info->dlpi_phdr; each < info->dlpi_phdr + info->dlpi_phnum; each++) {
    const bool is_constant = each->p_type == PT_GNU_RELRO || (each->p_type == PT_LOAD && !(each->p_flags & PF_W));
    if (is_constant) watcher.regions.allow((char *)image + each->p_vaddr, each->p_memsz);
  }
  return 1;
}

static void print_text(FILE *out, const char *text) {
  fputc('"', out);
  for (; text && *text; text++)
    fprintf(out, *text == '"' || *text == '\\' || (unsigned char)*text < ' ' ? "\\u%04x" : "%c", *text);
  fputc('"', out);
}

static void run_group(const char *words, FILE *out) {
  Triple index;
  u64 max_steps;
  sscanf(words, "%u %u %u %llu", &index.x, &index.y, &index.z, &max_steps);
  watcher.begin(max_steps);
  const Group::Ending ending = launch.run(index);
  fprintf(out, "{\"steps\":%llu,", watcher.steps);
  if (ending == Group::CUT_SHORT) fprintf(out, "\"cutAt\":%ld,", offset_of(watcher.last_code));
  if (ending == Group::FAILED) {
    fprintf(out, "\"failure\":{\"line\":%d,\"file\":", group.line), print_text(out, group.file);
    fprintf(out, ",\"reason\":"), print_text(out, group.reason), fprintf(out, "},");
  }
  fprintf(out, "\"sites\":["), watcher.requests.report(out);
  fprintf(out, "],\"blocks\":["), watcher.branches.report(out);
  fprintf(out, "],\"faults\":["), faults.report(out);
  fprintf(out, "],\"module\":"), Module::active->describe(out);
  fprintf(out, "}");
}

static void obey(Module &module, char *line, FILE *out) {
  static std::vector<Space> spaces;
  char *words = line + strcspn(line, " ");
  const auto is = [&](const char *command) { return !strncmp(line, command, words - line); };
  const auto number = [&] { return strtoull(words, &words, 10); };
  if (is("describe")) return module.describe(out);
  if (is("group")) return run_group(words, out);
  if (is("buffer")) {
    const size bytes = number();
    fprintf(out, "{\"address\":\"%llu\"}", u64(pager.add(bytes, number())));
    return spaces.push_back(Space(number()));
  }
  if (is("launch")) {
    launch.read(module, words);
    watcher.regions.begin(pager, spaces);
  } else {
    while (*words) {
      char *start = (char *)image + number();
      watcher.regions.allow(start, number());
    }
  }
  fprintf(out, "{}");
}

int main(int, char **words) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  Module *module = Module::open(words[1]);
  if (!module) return fprintf(stderr, "%s\n", dlerror()), 1;
  Dl_info library;
  dladdr(module->entry, &library);
  image = (const char *)library.dli_fbase;
  dl_iterate_phdr(allow_constants, nullptr);
  catch_signals();
  group.observer = &watcher;

  // The parent sends nothing unasked, so the buffering of commands cannot swallow a page.
  FILE *in = fdopen(FROM_PARENT, "r"), *out = fdopen(TO_PARENT, "w");
  char *line = nullptr;
  for (size_t room = 0; getline(&line, &room, in) > 0; fflush(out)) {
    line[strcspn(line, "\n")] = 0;
    obey(*module, line, out);
    fputc('\n', out);
  }
}
