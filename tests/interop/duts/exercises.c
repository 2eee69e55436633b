/* The three message exercises, from their documents: exercises coderace|nlogonia|hexcodec */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int hexcodec(void) {
  int choice;
  unsigned code;
  char c, line[52];
  printf("Digite 1 para codificar e 2 para decodificar: ");
  if (scanf("%d", &choice) != 1) return 1;
  while (scanf("%c", &c) == 1 && c != '\n') {}
  printf("Digite o texto: ");
  if (!fgets(line, sizeof line, stdin)) return 1;
  for (char *at = line; *at != '\n'; at += choice) {
    if (choice == 1) printf("%02X", *at);
    else if (sscanf(at, "%2x", &code) == 1) putchar(code);
  }
  putchar('\n');
  return 0;
}

static int nlogonia(void) {
  enum { SIZE = 1 << 20 };
  static char ring[SIZE];
  unsigned number, lowest = -1, highest = 0;
  char c;
  while (scanf("%u %c", &number, &c) == 2) {
    ring[number % SIZE] = c;
    if (number < lowest) lowest = number;
    if (number > highest) highest = number;
  }
  for (number = lowest; number <= highest; number++) putchar(ring[number % SIZE]);
  putchar('\n');
  return 0;
}

static unsigned char packet[1024];
static unsigned at;

static unsigned take(int size) {
  unsigned value = 0;
  while (size--) value = value << 8 | packet[at++];
  return value;
}

static void text(const char *name) {
  unsigned length = take(1);
  printf("\"tamanho_%s\": %u, \"%s\": \"", name, length, name);
  while (length--) {
    int c = take(1);
    printf(c == '"' || c == '\\' ? "\\%c" : "%c", c);
  }
  puts("\",");
}

static int coderace(void) {
  static char line[4096];
  const char *places[] = {"lat_atual", "lng_atual", "lat_anterior", "lng_anterior"};
  unsigned length = 0;
  if (!fgets(line, sizeof line, stdin)) return 1;
  for (char *word = strtok(line, " \n"); word && length < sizeof packet; word = strtok(NULL, " \n"))
    packet[length++] = strtoul(word, NULL, 16);
  at = 8;
  if (memcmp(packet, "CODERACE", 8) || take(2) != length || memcmp(packet + length - 4, "2020", 4)) return 1;
  printf("{\"bytes_iniciais\": \"CODERACE\", \"tamanho\": %u,\n", length);
  printf("\"datahora\": \"%d-%02d-%02d %02d:%02d:%02d\",\n", 2000 + packet[10], packet[11], packet[12],
         packet[13], packet[14], packet[15]);
  at = 16;
  for (int bit = 0; bit < 4; bit++)
    printf("\"%s\": %.5f,\n", places[bit], take(4) / (packet[44] >> bit & 1 ? 1.8e6 : -1.8e6));
  printf("\"id_jogador\": %u,\n", take(4));
  printf("\"id_equipe\": %u,\n", take(1));
  printf("\"velocidade\": %u,\n", take(2));
  unsigned bits = take(2);
  printf("\"status\": %u, \"satelites\": %u, \"direcao\": %u,\n", bits >> 14, bits >> 10 & 15, bits & 1023);
  printf("\"saude\": %d, \"skin_veiculo\": %d, \"tipo_veiculo\": %d,\n", packet[41], packet[42], packet[43]);
  at = 45;
  text("regiao");
  text("equipe");
  puts("\"bytes_finais\": \"2020\"}");
  return 0;
}

int main(int count, char **words) {
  if (count < 2) return 2;
  return !strcmp(words[1], "hexcodec") ? hexcodec() : !strcmp(words[1], "nlogonia") ? nlogonia() : coderace();
}
