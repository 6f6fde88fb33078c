/* One function with a bound and a stack, and one with no bound. */
volatile int port;

__attribute__((noinline)) int leaf(int x) { return x * port; }

int bounded(int x) { return leaf(x) + leaf(x + 1); }

void endless(void) {
    while (port) {
    }
}
