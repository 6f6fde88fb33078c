/* Preserved registers as data. Each `data_` function changes a count through an index, where the count came from s1. */
#define APART __attribute__((noipa))
typedef unsigned u32;
volatile u32 sink;
register u32 r asm("s1");

#define SPIN(count) for (u32 i = 0; i < (count); i++) sink = i
#define HOLD(array) asm volatile("" : : "r"(array) : "memory")

static APART void nothing(void) {}

static APART void in_an_array(u32 v) {
    u32 n[4] = {r, 1, 1, 1};
    n[v & 3] = 100;
    SPIN(n[0]);
}
APART void data_in_an_array(u32 v) { r = 1; in_an_array(v); }

static APART void at_the_top(u32 v) {
    volatile u32 n[4];
    n[3] = r;
    n[3 - v] = 100;
    SPIN(n[3]);
}
APART void data_at_the_top(u32 v) { r = 1; at_the_top(v); }

static APART void in_part(u32 v) {
    volatile union { u32 words[2]; unsigned char bytes[8]; } n;
    n.words[0] = r;
    n.bytes[v & 7] = 100;
    n.bytes[1] = 0;
    SPIN(n.bytes[0]);
}
APART void data_in_part(u32 v) { r = 1; in_part(v); }

static APART void reloaded(u32 v) {
    volatile u32 n[4];
    n[0] = r;
    n[v & 3] = 100;
    r = n[0];
    nothing();
    SPIN(r);
}
APART void data_reloaded(u32 v) { r = 1; reloaded(v); }

/* To the machine code of this function alone, s1 is saved and restored. */
static APART void assign(u32 v) {
    volatile u32 n[4];
    n[3] = r;
    n[3 - (v & 3)] = 100;
    r = n[3];
}
static APART void pass_on(u32 v) { assign(v); sink = 0; }
static APART void spin(void) { SPIN(r); }
APART void data_for_the_caller(u32 v) { r = 1; assign(v); SPIN(r); }
APART void data_for_a_sibling(u32 v) { r = 1; pass_on(v); spin(); }
APART void data_after_a_test(u32 v) { if (r < 2) { assign(v); SPIN(r); } }
APART void data_put_back(u32 v) { u32 old = r; r = 1; assign(v); SPIN(r); r = old; }

/* Here the caller too seems to save s1. Only the unwind tables say otherwise. */
APART void seemingly_saved(u32 v) { volatile u32 old = r; r = 1; assign(v); SPIN(r); r = old; }

static APART void return_address(u32 v) {
    volatile u32 n[2];
    n[0] = (u32)__builtin_return_address(0);
    n[v & 1] = 100;
    if (n[0] == 100) SPIN(100);
}
APART void data_return_address(u32 v) { return_address(v); sink = 0; }

static APART void slow(void) { SPIN(100); }
APART void data_jumped_to(u32 v) {
    void (*volatile to[2])(void);
    to[0] = __builtin_return_address(0);
    to[v & 1] = slow;
    to[0]();
}
