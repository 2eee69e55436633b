bin/main: main.c habits.h
	mkdir -p bin
	$(CC) -Wall -o $@ main.c
