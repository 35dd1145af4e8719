CFLAGS += -Wall -Iinclude

liblabel.a: src/label.o
	$(AR) rcs $@ $^
