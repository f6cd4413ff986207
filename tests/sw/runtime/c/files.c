// Streams, descriptors, folders and their errors.
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int main(void) {
  char line[32] = "";
  mkdir("folder", 0777);
  FILE* file = fopen("folder/a.txt", "w");
  for (int i = 0; i < 2000; i++) fprintf(file, "line %d\n", i);
  fclose(file);
  file = fopen("folder/a.txt", "a+");
  fputs("last\n", file);
  fseek(file, -15, SEEK_END);
  const long place = ftell(file);
  printf("%ld %s", place, fgets(line, sizeof line, file));
  fclose(file);

  struct stat status;
  printf("%d\n", rename("folder/a.txt", "folder/b.txt"));
  stat("folder/b.txt", &status);
  printf("%ld %d\n", (long)status.st_size, S_ISREG(status.st_mode));
  DIR* folder = opendir("folder");
  for (const struct dirent* entry; (entry = readdir(folder));) {
    if (entry->d_name[0] != '.') puts(entry->d_name);
  }
  closedir(folder);

  if (!fopen("missing", "r")) puts(strerror(errno));
  if (open("folder/b.txt", O_WRONLY | O_CREAT | O_EXCL, 0666) < 0) puts(strerror(errno));
  if (rmdir("folder") != 0) puts(strerror(errno));
  const int fd = open("folder/b.txt", O_RDWR | O_TRUNC);
  printf("%d %ld\n", (fcntl(fd, F_GETFL) & O_ACCMODE) == O_RDWR, (long)lseek(fd, 0, SEEK_END));
  close(fd);
  if (read(fd, line, 1) < 0) printf("%d\n", errno == EBADF);
  printf("%d\n", remove("folder/b.txt"));
  printf("%d\n", remove("folder"));

  file = tmpfile();
  fputs("temporary\n", file);
  rewind(file);
  fputs(fgets(line, sizeof line, file), stdout);

  int number = 0;
  while (scanf("%d", &number) == 1) printf("%d;", 2 * number);
}
