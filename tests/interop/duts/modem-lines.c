/* Preloaded, it gives a pty the modem lines and the break of a UART, and logs each change to $LINES_LOG. */
#define _GNU_SOURCE
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

static int lines = TIOCM_DTR | TIOCM_RTS, breaking;

static int changed(const char *name, int before, int after) {
  FILE *log = !before == !after ? NULL : fopen(getenv("LINES_LOG"), "a");
  if (!log) return 0;
  fprintf(log, "%s%c ", name, after ? '+' : '-');
  return fclose(log);
}

int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  int *bits = va_arg(rest, int *), before = lines;
  va_end(rest);
  switch (request) {
  case TIOCMGET: *bits = lines; return 0;
  case TIOCMSET: lines = *bits; break;
  case TIOCMBIS: lines |= *bits; break;
  case TIOCMBIC: lines &= ~*bits; break;
  case TIOCSBRK:
  case TIOCCBRK:
    changed("break", breaking, request == TIOCSBRK);
    breaking = request == TIOCSBRK;
    return 0;
  default: return syscall(SYS_ioctl, fd, request, bits);
  }
  changed("dtr", before & TIOCM_DTR, lines & TIOCM_DTR);
  return changed("rts", before & TIOCM_RTS, lines & TIOCM_RTS);
}
