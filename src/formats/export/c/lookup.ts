import { NEARER } from "../../../problem/choices.js";
import { UNLIKE } from "../../../problem/size.js";

/** The type of a column whose values are of several types, or that some choices lack. */
export function valueTypeOf(name: string): string {
  return `typedef enum { ${name}_absent, ${name}_number, ${name}_boolean, ${name}_text } ${name}_kind;

/* A value that is not of the same type in every choice. A boolean is the number 0 or 1. */
typedef struct {
  ${name}_kind kind;
  double number;
  const char *text;
} ${name}_value;`;
}

export function likenessOf(name: string): string {
  return `/* A letter in lower case, a digit, or else 0. */
static inline int ${name}_letter(char letter) {
  if (letter >= 'A' && letter <= 'Z') return letter - 'A' + 'a';
  return (letter >= 'a' && letter <= 'z') || (letter >= '0' && letter <= '9') ? letter : 0;
}

/* Where the word that begins at \`word\` is first a word of \`text\`, or NULL. */
static inline const char *${name}_find(const char *text, const char *word) {
  for (const char *at = text; *at; at++) {
    size_t length = 0;
    if (at > text && ${name}_letter(at[-1])) continue;
    while (${name}_letter(word[length]) && ${name}_letter(word[length]) == ${name}_letter(at[length])) length++;
    if (length > 0 && !${name}_letter(word[length]) && !${name}_letter(at[length])) return at;
  }
  return NULL;
}

/* How many different words two names share. The same name beats any count. */
static inline size_t ${name}_likeness(const char *ours, const char *theirs) {
  size_t likeness = 0;
  if (strcmp(ours, theirs) == 0) return strlen(ours) + 1;
  for (const char *word = ours; *word; word++) {
    if (${name}_find(ours, word) == word && ${name}_find(theirs, word)) likeness++;
  }
  return likeness;
}`;
}

export function gapOf(name: string): string {
  return `/* The squared logarithm of a ratio, by the series of atanh so as not to need libm. No ratio counts as ${UNLIKE}. */
static inline double ${name}_gap(double ours, double theirs) {
  double ratio = ${UNLIKE}, total = 0, power;
  if (ours == theirs) return 0;
  if (ours * theirs > 0) ratio = ours / theirs > 1 ? ours / theirs : theirs / ours;
  if (ratio > DBL_MAX) ratio = ${UNLIKE};
  for (; ratio >= 2; ratio /= 2) total += ${Math.LN2};
  power = ratio = (ratio - 1) / (ratio + 1);
  for (int odd = 1; odd < 40; odd += 2, power *= ratio * ratio) total += 2 * power / odd;
  return total * total;
}

static inline double ${name}_setting_gap(bool same) {
  return same ? 0 : ${name}_gap(1, ${UNLIKE});
}`;
}

export function valueGapOf(name: string): string {
  return `static inline double ${name}_value_gap(${name}_value ours, ${name}_value theirs) {
  if (ours.kind != theirs.kind) return ${name}_setting_gap(false);
  if (ours.kind == ${name}_number) return ${name}_gap(ours.number, theirs.number);
  if (ours.kind == ${name}_text) return ${name}_setting_gap(strcmp(ours.text, theirs.text) == 0);
  return ${name}_setting_gap(ours.kind == ${name}_absent || ours.number == theirs.number);
}`;
}

/** Mirrors `nearestChoice`. Each of `gaps` is one term of the distance between the `sizes` and `choice`'s. */
export function lookupOf(name: string, sizes: readonly string[], gaps: readonly string[]): string {
  return `/* The configuration for the nearest size on the most similar device. It is never NULL. */
static inline const ${name}_configuration *${name}_lookup(${["const char *device", ...sizes].join(", ")}) {
  const ${name}_choice *nearest = NULL;
  size_t most = 0;
  double least = 0;
  for (size_t at = 0; at < sizeof ${name}_choices / sizeof *${name}_choices; at++) {
    const ${name}_choice *choice = &${name}_choices[at];
    size_t likeness = ${name}_likeness(device ? device : "", choice->device);
    double distance = ${gaps.join("\n      + ") || "0"};
    /* The factor keeps rounding from settling a tie. */
    if (!nearest || likeness > most || (likeness == most && distance < least * ${NEARER})) {
      nearest = choice;
      most = likeness;
      least = distance;
    }
  }
  return &nearest->configuration;
}`;
}
