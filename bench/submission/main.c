// A FEUP data-link program (2025 edition) as a student might write it: a read for each byte,
// alarm() for a 4 s time-out, three resends, and the habits in habits.h.
// Usage: main PORT BAUD tx|rx FILE
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "habits.h"

enum { FLAG = 0x7e, ESC = 0x7d, SET = 0x03, UA = 0x07, DISC = 0x0b, RR = 0xaa, REJ = 0x54 };
enum { START = 1, DATA = 2, END = 3, TIMEOUT = 4, SENDS = 4, CHUNK = 256, LONGEST = 4096 };

typedef unsigned char byte;
typedef struct {
  int control, size, intact;
  byte data[LONGEST];
} Frame;

static int port;
static volatile sig_atomic_t late;

static void on_alarm(int signal) { late = signal; }

static byte xor_of(const byte *data, int size) {
  byte sum = 0;
  while (size--) sum ^= *data++;
  return sum;
}

static void put(byte address, byte control, const byte *data, int size) {
  byte out[2 * LONGEST] = {FLAG, address, control, address ^ control};
  int length = 4;
  for (int i = 0; size && i <= size; i++) {
    byte next = i < size ? data[i] : xor_of(data, size);
    if (next == FLAG || next == ESC) out[length++] = ESC, next ^= 0x20;
    out[length++] = next;
  }
  out[length++] = FLAG;
  if (write(port, out, length) < 0) exit(1);
}

// The next frame with a good header, or 0 once the alarm has rung.
static int get(Frame *frame) {
  byte in[LONGEST], next;
  int length = 0, escaped = 0;
  while (!late) {
    if (read(port, &next, 1) != 1) continue;
    if (next == FLAG && length >= 3 && in[2] == (in[0] ^ in[1])) {
      frame->control = in[1];
      frame->size = length > 4 ? length - 4 : 0;
      frame->intact = xor_of(in + 3, length - 3) == 0;
      memcpy(frame->data, in + 3, frame->size);
      return 1;
    }
    if (next == FLAG) length = 0;
    else if (next != ESC && length < LONGEST) in[length++] = escaped ? next ^ 0x20 : next;
    escaped = next == ESC;
  }
  return 0;
}

static void command(byte address, byte control, const byte *data, int size, int answer, int refusal) {
  Frame reply;
  for (int sends = 0; sends < SENDS; sends++) {
    put(address, control, data, size);
    late = 0;
    alarm(TIMEOUT);
    while (get(&reply) && (reply.control != refusal || IGNORES_REJ)) {
      if (reply.control == DISC && answer == UA && control == DISC) put(address, control, NULL, 0);
      if (reply.control != answer) continue;
      alarm(0);
      return;
    }
  }
  puts("no answer");
  exit(1);
}

static void send_packet(const byte *packet, int size) {
  static int number;
  command(0x03, number << 7, packet, size, RR + !number, REJ + number);
  number = !number;
}

static void transmit(FILE *file) {
  fseek(file, 0, SEEK_END);
  long size = ftell(file);
  rewind(file);
  byte control[] = {START, 0, 4, size >> 24, size >> 16, size >> 8, size, 1, 4, 'f', 'i', 'l', 'e'};
  byte packet[3 + CHUNK] = {DATA};
  command(0x03, SET, NULL, 0, UA, -1);
  send_packet(control, sizeof control);
  for (int length; (length = fread(packet + 3, 1, CHUNK, file)) > 0;) {
    packet[1] = length >> 8;
    packet[2] = length;
    send_packet(packet, 3 + length);
    printf("sent %d bytes\n", length);
  }
  control[0] = END;
  send_packet(control, sizeof control);
  command(0x03, DISC, NULL, 0, DISC, -1);
  put(0x01, UA, NULL, 0);
}

static void receive(FILE *file) {
  Frame frame;
  int expected = 0, open = 0;
  while (get(&frame) && frame.control != DISC) {
    if (frame.control == SET && !(open++ && SETS_ONCE)) put(0x03, UA, NULL, 0);
    if (frame.control & 0x7f || !frame.size) continue;
    int number = frame.control >> 7, fresh = number == expected;
    if (fresh && !frame.intact) {
      put(0x03, REJ + number, NULL, 0);
      continue;
    }
    if ((fresh || STORES_REPEATS) && frame.intact && frame.data[0] == DATA && frame.size > 3)
      printf("stored %zu bytes\n", fwrite(frame.data + 3, 1, frame.size - 3, file));
    expected = !number;
    put(0x03, RR + expected, NULL, 0);
  }
  fclose(file);
  command(DISC_ADDRESS, DISC, NULL, 0, UA, -1);
}

int main(int count, char **words) {
  if (count != 5) return 2;
  int sends = strcmp(words[3], "tx") == 0;
  FILE *file = fopen(words[4], sends ? "rb" : "wb");
  port = open(words[1], O_RDWR | O_NOCTTY);
  if (!file || port < 0) return 1;
  struct termios mode = {.c_cflag = B9600 | CS8 | CLOCAL | CREAD};
  mode.c_cc[VTIME] = POLLS ? 0 : 1;
  tcflush(port, TCIOFLUSH);
  tcsetattr(port, TCSANOW, &mode);
  signal(SIGALRM, on_alarm);
  (sends ? transmit : receive)(file);
}
