# Stops the compilation after synthesis if a memory was built from logic, which would otherwise fail much later, in the
# fitter, or only in timing. Quartus runs this after each of its steps.
if {[info exists quartus(args)] && [lindex $quartus(args) 0] ne "quartus_map"} {
    return
}

set file [open output_files/de2_115.map.summary]
set summary [string map {, {}} [read $file]]
close $file

proc total {what} {
    if {![regexp "Total $what *: *(\[0-9\]+)" $::summary -> count]} {
        error "The summary of synthesis has no line for \"Total $what\", so block RAM could not be checked."
    }
    return $count
}

# The scratchpads are four times 96 KiB. The design has under 10,000 registers, and its smallest large RAM has 12,288 bits.
set bits [total "memory bits"]
set registers [total registers]
if {$bits < 4 * 96 * 1024 * 8 || $registers > 16000} {
    error "Block RAM was not inferred: there are $bits memory bits and $registers registers. Look for\
        \"uninferred\" in output_files/de2_115.map.rpt, and see ram_1r1w.sv and ram_2rw.sv."
}
puts "Block RAM was inferred: $bits bits."
