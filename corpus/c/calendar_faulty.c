// From a day of the year to a month and a day. The last day of a leap year runs off the table.
// expect: clean
#include <assert.h>
#include <stdbool.h>

int read_number(void);

static const unsigned char month_lengths[2][12] = {
    {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31},
    {31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31},
};

static bool is_leap(int year) { return year % 4 == 0 && (year % 100 != 0 || year % 400 == 0); }

int main(void) {
  int year = read_number(), day = read_number(), month = 0;
  if (year < 1583 || year > 9999) return 1;
  if (day < 1 || day > 365 + is_leap(year)) return 1;

  while (true) {
    int length = month_lengths[0][month]; // expect: fails, run 2024 366 fails
    if (day <= length) break;
    day -= length;
    month++;
  }
  assert(day >= 1); // expect: proved
  return 0; // expect: run 2023 60 gives month = 2 day = 1
}
