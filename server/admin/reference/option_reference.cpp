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
  std::string text = markdown::tableHead({"Option", "Default"});
  for (const Option& option : allOptions())
    if (option.backing.support == Support::Ignored)
      text += markdown::tableRow({namesCell(option), defaultCell(option)});
  return text;
}

}  // namespace

std::string optionReference() {
  return store::concat(
      optionsIntroduction, workingSection(),
      "\n## Options that are refused\n\n"
      "A value that asks for safety or durability that Dictum does not give stops start-up, and `CONFIG SET` "
      "refuses it.\nA flag can mend a file: `--tls-port 0`.\n\n",
      reasonsTable(Support::Refused, "Accepted"),
      "\n## Options that have no effect\n\n"
      "Each of these is accepted, and gives one warning at start-up. For those in the first table, "
      "`CONFIG GET` goes on reporting\nwhat really holds.\n\n",
      reasonsTable(Support::Overruled, "Reported"),
      "\nFor the rest, `CONFIG GET` gives back what was set.\n\n", ignoredTable());
}

}  // namespace dictum::server
