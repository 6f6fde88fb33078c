/* Audio kernels of several sizes, and two loops that have no bound. */
typedef unsigned u32;
static inline int mul(int a, int b) { return (long long)a * b >> 32; }
static inline int clamp(int x) { return x < -(1 << 27) ? -(1 << 27) : x > 1 << 27 ? 1 << 27 : x; }
int ring[1024], re[4096], im[4096], turn[4096];
u32 position;
volatile u32 sink;

void biquads(int *p) {
    for (int n = 0; n < 32; n++)
        for (int *s = p + 32; s < p + 32 + 8 * 7; s += 7) {
            int x = p[n], y = clamp(mul(s[0], x) + s[5]);
            s[5] = mul(s[1], x) - mul(s[3], y) + s[6];
            s[6] = mul(s[2], x) - mul(s[4], y);
            p[n] = y;
        }
}

void fir(int *p) {
    for (int n = 0; n < 32; n++) {
        int *window = ring + (position++ & 511), sum = 0;
        window[0] = window[512] = p[n];
        for (int k = 0; k < 256; k++) sum += mul(window[k], p[256 + k]);
        p[n] = clamp(sum);
    }
}

void fft(void) {
    for (u32 half = 1, step = 4096; half < 4096; half *= 2, step /= 2)
        for (u32 start = 0; start < 4096; start += 2 * half)
            for (u32 k = 0, a = start, b = start + half; k < half; k++, a++, b++) {
                int c = turn[k * step], s = turn[k * step + 1];
                int x = mul(re[b], c) - mul(im[b], s), y = mul(re[b], s) + mul(im[b], c);
                re[b] = re[a] - x, im[b] = im[a] - y;
                re[a] += x, im[a] += y;
            }
}

void gate(int *p) {
    for (int n = 0; n < 512; n++)
        if (p[n] > 8) sink = mul(p[n], position);
}

void until_zero(int *p) {
    while (*p++) sink = 0;
}

void never_equal(u32 n) {
    for (u32 i = 0; i != (n & 7); i += 2) sink = i;
}
