/* The MPS2 board with a Cortex-M4 (AN386), which qemu emulates. */
MEMORY
{
  FLASH : ORIGIN = 0x00000000, LENGTH = 4M
  RAM : ORIGIN = 0x20000000, LENGTH = 4M
}
