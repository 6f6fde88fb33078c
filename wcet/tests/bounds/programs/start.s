# Calls one function as a timed job. The rig fills in the mailbox: the function, then its four arguments.
    .section .start, "ax"
    .globl _start
_start:
    .option push
    .option norelax
    la gp, __global_pointer$
    la sp, stack_top
    la t0, mailbox
    .option pop
    lw t1, 0(t0)
    lw a0, 4(t0)
    lw a1, 8(t0)
    lw a2, 12(t0)
    lw a3, 16(t0)
    now t0
    addi t0, t0, 20
    wait t0, 0
    jalr t1
    mark 0
    halt
