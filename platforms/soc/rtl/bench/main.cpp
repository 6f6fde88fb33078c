// Drives the clock of a bench until it finishes. All else that a bench does is in its own SystemVerilog.
#include "Vbench.h"
#include "verilated.h"

int main(int argc, char** argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    Vbench bench{&context};
    while (!context.gotFinish()) {
        bench.clk_i = !bench.clk_i;
        bench.eval();
    }
    bench.final();
}
