/* Functions that have a bound. Each takes a pointer to 512 words and up to three numbers. */
#define APART __attribute__((noipa))
typedef unsigned u32;
volatile u32 sink;

APART u32 straight(u32 *p, u32 a, u32 b) { return (p[0] * a + p[1]) / (b | 1) + (p[2] >> 3); }

APART u32 counted(u32 *p) {
    u32 sum = 0;
    for (int i = 0; i < 100; i++) sum += p[i] * p[i + 1];
    return sum;
}

APART void nested(u32 *p) {
    for (int i = 0; i < 12; i++)
        for (int j = 0; j < 9; j++) sink = p[i] * p[j];
}

APART void triangular(u32 *p) {
    for (int i = 0; i < 30; i++)
        for (int j = 0; j < i; j++) sink = p[j];
}

APART void butterflies(u32 *p) {
    for (u32 half = 1; half < 256; half *= 2)
        for (u32 start = 0; start < 256; start += 2 * half)
            for (u32 *a = p + start, *b = a + half; a != p + start + half; a++, b++) {
                u32 t = *b * 3;
                *b = *a - t;
                *a += t;
            }
}

APART void masked(u32 *p, u32 n) { for (u32 i = 0; i < (n & 31); i++) sink = p[i]; }
APART void masked_unequal(u32 *p, u32 n) { for (u32 i = 0; i != (n & 31); i++) sink = p[i]; }
APART void remainder_of(u32 *p, u32 n) { for (u32 i = 0; i < n % 10; i++) sink = p[i]; }
APART void shifted(u32 *p, u32 n) { for (u32 i = 0; i < n >> 27; i++) sink = p[i]; }

APART void least(u32 *p, u32 n) {
    n = n < 40 ? n : 40;
    while (n--) sink = *p++;
}

APART void guarded(u32 *p, int n) {
    if (n < 0 || n > 20) return;
    for (u32 *end = p + 3 * n; p != end; p += 3) sink = *p;
}

APART void narrow_counters(u32 *p, u32 n) {
    unsigned char limit = n & 15;
    for (unsigned char i = 0; i < limit; i++)
        for (short j = -2; j < 2; j++) sink = p[i] + j;
}

APART void wrapping_counter(void) { for (u32 i = -5; i != 5; i++) sink = i; }
APART void halving(u32 *p, u32 n) { for (; n; n >>= 1) sink = *p; }
APART void each_bit(u32 *p, u32 n) { for (; n; n &= n - 1) sink = *p; }
APART void wide_counter(u32 *p) { for (unsigned long long i = 0xfffffffa; i < 0x100000005; i++) sink = *p; }

APART void ring(u32 *p, u32 position) {
    u32 *from = p + (position & 255);
    for (u32 *at = from; at < from + 32; at++) sink = *at;
}

APART void in_threes(u32 *p, u32 n) {
    for (n &= 31; n;) {
        u32 some = n < 3 ? n : 3;
        n -= some;
        do sink = *p++; while (--some);
    }
}

APART u32 search(u32 *p, u32 wanted) {
    for (u32 i = 0; i < 300; i++)
        if (p[i] == wanted) return i;
    return -1;
}

APART u32 histogram(u32 *p) {
    u32 counts[8];
    for (int i = 0; i < 8; i++) counts[i] = 0;
    for (int i = 0; i < 50; i++) counts[p[i] & 7]++;
    return counts[3];
}

APART void scatter(u32 *p) { for (int i = 0; i < 20; i++) p[p[i] & 255] = i; }

static const unsigned char lengths[4] = {3, 17, 5, 9};
APART void looked_up(u32 *p, u32 n) { for (u32 i = 0; i < lengths[n & 3]; i++) sink = p[i]; }

APART u32 cases(u32 *p, u32 n) {
    switch (n) {
    case 0: return p[0];
    case 1: sink = 1; return p[1] * p[2];
    case 2: return p[3] / (p[4] | 1);
    case 3: sink = 3; /* falls through */
    case 4: sink = 4; return 9;
    case 5: return counted(p);
    case 7: sink = 7; return 2;
    default: return 0;
    }
}

APART void cases_in_a_loop(u32 *p) { for (u32 i = 0; i < 9; i++) sink = cases(p, i); }

static APART void repeat(u32 *p, u32 n) { while (n--) sink = p[n]; }
APART void calls(u32 *p) { repeat(p, 3); repeat(p, 50); sink = 0; }
APART void tail_call(u32 *p, u32 n) { repeat(p, n & 7); }

static APART void set(u32 *count, u32 to) { *count = to; }
APART void count_by_pointer(u32 *p) {
    u32 n = 1;
    set(&n, 25);
    repeat(p, n);
}

static APART void apply(void (*f)(u32 *), u32 *p) { f(p); sink = 0; }
APART void known_pointer(u32 *p) { apply(nested, p); }

APART void sized_array(u32 *p, u32 n) {
    volatile u32 array[(n & 15) + 1];
    array[0] = *p;
    sink = array[0];
}

APART void into_a_loop(u32 *p, u32 n) {
    int i = 0;
    if (n & 1) goto middle;
    for (; i < 10; i++) {
        sink = p[i];
    middle:
        sink = i;
    }
}
