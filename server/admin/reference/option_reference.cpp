#include <vector>

#include "server/admin/reference/markdown.hpp"
#include "server/admin/reference/reference.hpp"
#include "server/config/option_table.hpp"

namespace dictum::server {

namespace {

constexpr std::string_view optionsIntroduction = R"(# Options

<!-- Generated from the option table. Change an option's row, not this page. -->

An option is set in a conf file, by a flag, which overrides the file, or with `CONFIG SET`:

```sh
dictum-server conf/dictum.conf --port 6380 --bind 127.0.0.1 ::1
redis-cli -p 6380 CONFIG SET hz 50 loglevel warning
redis-cli -p 6380 CONFIG REWRITE
```

`CONFIG SET` changes all of its options or none. `CONFIG REWRITE` replaces the file in one step, as UTF-8, and changes
only the lines of options that differ from it.

## The command line

`dictum-server [file] [--name value ...] [-]` takes the forms that `redis-server` takes.

| Form | Meaning |
|---|---|
| `--save 60 1`, `"--save 60 1"`, `--save "60 1"`, `--hz=20` | One directive. Its values run up to the next `--name` |
| `--requirepass --x` | The first value may start with `--`. A bare `--save` is `--save ""` |
| `-`, first or last | Reads a conf from standard input |
| `'conf.d/*.conf'` as the file | Reads all that match, in order. There is then no file for `CONFIG REWRITE` |

The directives in the environment variable `DICTUM_DEFAULTS`, a line each, are read first; then the file, standard input
and the flags. Each overrides those before it.

To see what they come to without starting the server, name options in `DICTUM_PRINT_OPTIONS`. Each value is a line:

```sh
DICTUM_PRINT_OPTIONS="dir port" dictum-server redis.conf
```

## The conf file

The format is Redis's: a name and its value on each line, and `#` at the start of a comment's line. A fault stops
start-up with file, line and cause.

- Names and keywords may be in any letter case. The last value of an option counts.
- A value with spaces goes in quotes. Double quotes know `\n`, `\t`, `\"` and `\xHH`; `""` is the empty value.
- Bytes take a unit: `k`, `m` and `g` are powers of 1000, and `kb`, `mb` and `gb` of 1024.
- `include path` reads other files in its place, and the path may have wildcards. A relative one is looked for in
  `dir`, and then beside the file that includes it.
- `rename-command name new-name` gives a command another name, or with `""` takes it away. Its lines add up, and
  `CONFIG` does not know it. See [operations.md](operations.md).
- `user name rule ...` describes a user, and there may be many. See [security.md](security.md).
- The file may be UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and with any line ends.
)";

std::string namesCell(const Option& option) {
  std::vector<std::string> names = splitAtSpaces(option.names);
  for (std::string& name : names) name = markdown::code(name);
  return join(names, " or ");
}

std::string defaultCell(const Option& option) {
  const std::string value = option.get(Settings());
  return markdown::code(value.empty() ? "\"\"" : value);
}

std::string workingSection() {
  std::string text = "\n## Options that work\n\n" +
                     markdown::tableHead({"Option", "Values", "Default", "CONFIG SET", "Meaning"});
  for (const Option& option : allOptions())
    if (option.works())
      text +=
          markdown::tableRow({namesCell(option), option.type.describe(), defaultCell(option),
                              option.backing.support == Support::Live ? "yes" : "no", option.description});
  return text;
}

std::string reasonsTable(Support support, std::string_view valueTitle) {
  std::string text = markdown::tableHead({"Option", valueTitle, "Why"});
  for (const Option& option : allOptions())
    if (option.backing.support == support)
      text += markdown::tableRow(
          {namesCell(option), defaultCell(option), store::concat(option.description, '.')});
  return text;
}

std::string ignoredTable() {
  std::string text = markdown::tableHead({"Option", "Default", "Warns"});
  for (const Option& option : allOptions())
    if (option.backing.support == Support::Ignored)
      text += markdown::tableRow({namesCell(option), defaultCell(option),
                                  option.backing.anyValueIsMet ? "never" : "of other values"});
  return text;
}

}  // namespace

std::string optionReference() {
  return store::concat(
      optionsIntroduction, workingSection(),
      "\n## Options that are refused\n\n"
      "A value that asks for safety or durability that Dictum does not give stops start-up, and `CONFIG SET` "
      "refuses it.\nA flag can mend a file: `--import-mode no`.\n\n",
      reasonsTable(Support::Refused, "Accepted"),
      "\n## Options that have no effect\n\n"
      "Each of these is accepted. It gives one warning at start-up, unless its value asks for nothing, "
      "as those in\nthe stock files of Redis and Valkey do. For those in the first table, "
      "`CONFIG GET` goes on reporting what really holds.\n\n",
      reasonsTable(Support::Overruled, "Reported"),
      "\nFor the rest, `CONFIG GET` gives back what was set.\n\n", ignoredTable());
}

}  // namespace dictum::server
