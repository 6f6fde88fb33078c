/* Stack frames in plain C. Each function takes a small number; 0 is the slow case. */
#include <stdarg.h>
#define APART __attribute__((noipa))
typedef unsigned u32;
volatile u32 sink;

#define SPIN(count) for (u32 i = 0; i < (count); i++) sink = i
#define RAM 0x10000

static APART void nothing(void) {}

/* Real saves, within the reach of an index that has no known limit. */
static APART u32 scribble(u32 v) {
    volatile u32 n[4];
    nothing();
    n[v] = v;
    return n[0];
}
static APART u32 scribble_at_times(u32 v, u32 often) { return often & 1 ? scribble(v) + v : v; }
static APART u32 scribble_then_go(u32 v) {
    u32 kept = scribble(v);
    nothing();
    return scribble(kept & 3);
}
static APART u32 scribble_and_look_back(u32 v) { return scribble(v) + (u32)__builtin_return_address(0); }

#define KEEPS(name, call) APART void name(u32 v) { for (register u32 i = 0; i < 20; i++) sink = call; }
KEEPS(kept_count, scribble(v))
KEEPS(kept_when_shrink_wrapped, scribble_at_times(v, i))
KEEPS(kept_over_a_tail_call, scribble_then_go(v))
KEEPS(kept_beside_the_return_address, scribble_and_look_back(v))

/* Each of these changes a count on the stack by a roundabout way. */
#define CHANGES(name, how) APART void name(u32 v) { volatile u32 count = 1; how; SPIN(count & 127); }
u32 other;
volatile u32 *volatile shared;
volatile unsigned short handle;

static APART void set(volatile u32 *p) { *p = 100; }
static APART void set_ninth(int a, int b, int c, int d, int e, int f, int g, int h, volatile u32 *p) { *p = 100; }
static APART void set_listed(int n, ...) {
    va_list list;
    va_start(list, n);
    while (n--) (void)va_arg(list, volatile u32 *);
    *va_arg(list, volatile u32 *) = 100;
    va_end(list);
}
static APART void set_by_bytes(volatile u32 *p) {
    volatile u32 *copy;
    for (u32 i = 0; i < sizeof p; i++) ((volatile char *)&copy)[i] = ((volatile char *)&p)[i];
    *copy = 100;
}
static APART void set_low_half(u32 half) { *(volatile u32 *)(RAM + half) = 100; }
static APART volatile u32 *checked(void) {
    volatile u32 *p = shared;
    if (!sink) {
        if ((u32)p - RAM >= 0x4000) return &other;
        sink = 0;
        return p;
    }
    return &other;
}

CHANGES(changed_by_a_stack_argument, set_ninth(1, 2, 3, 4, 5, 6, 7, 8, &count))
CHANGES(changed_by_a_variable_argument, set_listed(v & 1, &count, &other))
CHANGES(changed_by_a_copy_in_bytes, set_by_bytes(&count))
CHANGES(changed_by_a_difference, set((u32 *)((u32)&other + (sink = (u32)&count - (u32)&other, sink))))
CHANGES(changed_beside_an_array, volatile u32 *volatile to[2 + (v & 1)]; to[v] = &count; *to[0] = 100)
CHANGES(changed_by_a_low_half, set_low_half((u32)&count & 0xffff))
CHANGES(changed_by_a_stored_half, handle = (u32)&count; set_low_half(handle))
CHANGES(changed_by_a_word_number, handle = ((u32)&count - RAM) / 4; set_low_half(4 * (handle & 0x3fff)))
CHANGES(changed_after_a_range_check, shared = &count; set(checked()))
