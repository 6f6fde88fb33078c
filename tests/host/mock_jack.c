/* A libjack with no server, no sound card and no clock. Each byte of standard input is an order:
 *   p  run one period, with 0.25 on every input, and add the last output's samples to `heard.f32`
 *   s  call the callback of jack_on_shutdown, and no other, as some PipeWires do
 *   i  call the callback of jack_on_info_shutdown, and no other, as jackd does */
#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum { PERIOD = 2400, IS_INPUT = 1 };

static int (*process)(uint32_t, void *);
static void (*plain_shutdown)(void *);
static void (*info_shutdown)(int, const char *, void *);
static void *process_argument, *plain_argument, *info_argument;
static float *last_output;
static pthread_t thread;

static void *obey(void *unused) {
    FILE *heard = fopen("heard.f32", "w");
    for (int order; (order = getchar_unlocked()) != EOF;) {
        if (order == 'p') {
            process(PERIOD, process_argument);
            fwrite(last_output, sizeof(float), PERIOD, heard);
            fflush(heard);
        }
        if (order == 's' && plain_shutdown) plain_shutdown(plain_argument);
        if (order == 'i' && info_shutdown) info_shutdown(0, "the mock was told to", info_argument);
    }
    return unused;
}

void *jack_client_open(const char *name, int options, int *status, ...) { return &thread; }
int jack_activate(void *client) { return pthread_create(&thread, NULL, obey, NULL); }
const char *jack_get_client_name(void *client) { return "mock"; }
uint32_t jack_get_sample_rate(void *client) { return 48000; }
uint32_t jack_get_buffer_size(void *client) { return PERIOD; }
void *jack_port_get_buffer(void *port, uint32_t frames) { return port; }
uint64_t jack_internal_client_load(void *client, const char *name, int options, int *status, ...) { return 1; }

void *jack_port_register(void *client, const char *name, const char *type, unsigned long flags, unsigned long size) {
    float *buffer = malloc(PERIOD * sizeof(float));
    for (int frame = 0; frame < PERIOD; frame++) buffer[frame] = 0.25f;
    if (!(flags & IS_INPUT)) last_output = buffer;
    return buffer;
}

int jack_set_process_callback(void *client, int (*callback)(uint32_t, void *), void *argument) {
    process = callback;
    process_argument = argument;
    return 0;
}

void jack_on_shutdown(void *client, void (*callback)(void *), void *argument) {
    plain_shutdown = callback;
    plain_argument = argument;
}

void jack_on_info_shutdown(void *client, void (*callback)(int, const char *, void *), void *argument) {
    info_shutdown = callback;
    info_argument = argument;
}

/* These succeed, or find nothing, by giving zero. */
#define ZERO(name) intptr_t jack_##name(void) { return 0; }
ZERO(set_error_function) ZERO(set_info_function) ZERO(client_close) ZERO(client_real_time_priority)
ZERO(acquire_real_time_scheduling) ZERO(set_latency_callback) ZERO(set_xrun_callback) ZERO(port_get_latency_range)
ZERO(port_set_latency_range) ZERO(port_by_name) ZERO(port_connected_to) ZERO(connect) ZERO(get_ports) ZERO(free)
ZERO(internal_client_unload)
