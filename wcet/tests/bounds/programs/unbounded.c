/* Functions that have no bound. A comment marks the line that each error must name. */
#define APART __attribute__((noipa))
typedef unsigned u32;
volatile u32 sink;

APART void until_zero(u32 *p) {
    while (*p++) sink = 0; /* until_zero */
}

APART void any_count(u32 n) {
    for (u32 i = 0; i < n; i++) sink = i; /* any_count */
}

APART void polling(void) {
    sink = 1;
    while (sink) {} /* polling */
}

APART void forever(void) {
    for (;;) sink = 0; /* forever */
}

APART void steps_over(u32 n) {
    for (u32 i = 0; i != (n & 7); i += 2) sink = i; /* steps_over */
}

APART void inner(u32 *p) {
    for (int i = 0; i < 4; i++) {
        for (u32 j = p[i]; j; j--) sink = j; /* inner */
        sink = i;
    }
}

u32 *volatile shared;
static APART void meddle(u32 n) { *shared = n; }
APART void escaped_count(u32 n) {
    u32 count = 3;
    shared = &count;
    meddle(n);
    for (u32 i = 0; i < count; i++) sink = i; /* escaped_count */
}

APART void overwritten_count(u32 index, u32 n) {
    volatile u32 counts[4];
    counts[2] = 3;
    counts[index] = n;
    for (u32 i = 0; i < counts[2]; i++) sink = i; /* overwritten_count */
}

APART void recursive(u32 n) {
    if (n) recursive(n - 1); /* recursive */
    sink = n;
}

APART void indirect(void (*f)(void)) {
    f(); /* indirect */
    sink = 0;
}

APART void traps(u32 n) {
    if (n == 77) __builtin_trap(); /* traps */
}

APART void any_array(u32 n) {
    volatile u32 array[n]; /* any_array */
    array[0] = 0;
}

static inline __attribute__((always_inline)) void inlined(u32 *p) {
    until_zero(p); /* inlined */
    sink = 1;
}

APART void caller(u32 *p) {
    inlined(p); /* caller */
    sink = 2;
}
