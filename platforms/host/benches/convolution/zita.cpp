// Times zita-convolver for the benchmark.
// Usage: zita TAPS INPUT OUTPUT BLOCK OPTIONS, with files of raw floats. Prints the CPU seconds of all threads, set-up
// and file I/O left out.

#include <sched.h>
#include <unistd.h>
#include <zita-convolver.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <fstream>
#include <vector>

static std::vector<float> read_floats(const char *path) {
    std::vector<float> values(std::filesystem::file_size(path) / sizeof(float));
    std::ifstream(path, std::ios::binary).read(reinterpret_cast<char *>(values.data()), values.size() * sizeof(float));
    return values;
}

int main(int argc, char **argv) {
    if (argc != 6) return 2;
    std::vector<float> taps = read_floats(argv[1]), samples = read_floats(argv[2]);
    const size_t block = std::atoi(argv[4]);

    Convproc convolver;
    convolver.set_options(std::atoi(argv[5]));
    if (convolver.configure(1, 1, taps.size(), block, block, Convproc::MAXPART, 1.0f) ||
        convolver.impdata_create(0, 0, 1, taps.data(), 0, taps.size()) || convolver.start_process(0, SCHED_OTHER)) {
        return 1;
    }
    // Its workers must be waiting before the first block.
    usleep(300000);

    const std::clock_t start = std::clock();
    for (size_t frame = 0; frame + block <= samples.size(); frame += block) {
        std::copy_n(&samples[frame], block, convolver.inpdata(0));
        convolver.process(true);
        std::copy_n(convolver.outdata(0), block, &samples[frame]);
    }
    std::printf("%f\n", double(std::clock() - start) / CLOCKS_PER_SEC);
    std::ofstream(argv[3], std::ios::binary)
        .write(reinterpret_cast<const char *>(samples.data()), samples.size() * sizeof(float));
    return 0;
}
