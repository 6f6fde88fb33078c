create_clock -name CLOCK_50 -period 20 [get_ports CLOCK_50]
derive_pll_clocks
derive_clock_uncertainty

# An SRAM access has 25 ns at 80 MHz: 8 to leave the FPGA, 10 in the SRAM, 2 on the board, and 5 to come back in.
set_max_delay 8 -to [get_ports {SRAM_*}]
set_min_delay 0 -to [get_ports {SRAM_*}]
set_max_delay 5 -from [get_ports {SRAM_DQ[*]}]
set_min_delay -5 -from [get_ports {SRAM_DQ[*]}]

# The codec's data moves three cycles away from the edge that takes it, so these only keep the pins in step.
set_max_delay 12 -to [get_ports {AUD_XCK AUD_BCLK AUD_ADCLRCK AUD_DACLRCK AUD_DACDAT}]
set_min_delay 0 -to [get_ports {AUD_XCK AUD_BCLK AUD_ADCLRCK AUD_DACLRCK AUD_DACDAT}]
set_max_delay 10 -from [get_ports AUD_ADCDAT]
set_min_delay -5 -from [get_ports AUD_ADCDAT]

# Slow signals. Each input passes a synchroniser.
set_false_path -from [get_ports {KEY[*] UART_RXD I2C_SDAT}]
set_false_path -to [get_ports {LEDG[*] LEDR[*] UART_TXD I2C_SCLK I2C_SDAT}]
