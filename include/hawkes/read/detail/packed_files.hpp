// Names a file that is not plain text by its first bytes, with the command that converts it.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <string_view>

#include "hawkes/core/error.hpp"

namespace hawkes::detail {

/// Throws InvalidInput if the file that begins so is compressed, a workbook, or another binary table.
inline void refuse_packed(std::string_view start) {
  using namespace std::string_view_literals;
  struct Kind {
    std::string_view magic;
    std::size_t offset;
    std::string_view inside;  ///< What it holds further on too.
    std::string_view name;
    std::string_view command;
  };
  constexpr std::string_view office = "libreoffice --headless --convert-to csv FILE";
  static constexpr std::array<Kind, 18> kinds{
      {{"\x1F\x8B", 0, "", "compressed with gzip", "gzip -dc FILE > OUT"},
       {"\x1F\x9D", 0, "", "compressed with compress", "gzip -dc FILE > OUT"},
       {"BZh", 0, "1AY&SY", "compressed with bzip2", "bzip2 -dc FILE > OUT"},
       {"\xFD\x37zXZ", 0, "", "compressed with xz", "xz -dc FILE > OUT"},
       {"\x28\xB5\x2F\xFD", 0, "", "compressed with zstd", "zstd -dc FILE > OUT"},
       {"\x04\x22\x4D\x18", 0, "", "compressed with lz4", "lz4 -dc FILE > OUT"},
       {"PK\x03\x04", 0, "opendocument.spreadsheet", "an OpenDocument workbook", office},
       {"PK\x03\x04", 0, "xl/", "an Excel workbook", office},
       {"PK\x03\x04", 0, "[Content_Types].xml", "an Excel workbook or another Office file", office},
       {"PK\x03\x04", 0, "", "a compressed zip archive", "unzip FILE"},
       {"\xD0\xCF\x11\xE0", 0, "", "an Excel workbook in the older form", office},
       {"7z\xBC\xAF\x27\x1C", 0, "", "a compressed 7-Zip archive", "7z x FILE"},
       {"Rar!\x1A\x07", 0, "", "a compressed RAR archive", "unrar x FILE"},
       {"ustar", 257, "\0"sv, "a tar archive", "tar -xf FILE"},
       {"PAR1", 0, "\0"sv, "a Parquet table",
        R"x(python3 -c "import pandas; pandas.read_parquet('FILE').to_csv('OUT')")x"},
       {"ARROW1\0"sv, 0, "", "an Arrow table",
        R"x(python3 -c "import pandas; pandas.read_feather('FILE').to_csv('OUT')")x"},
       {"SQLite format 3\0"sv, 0, "", "an SQLite database", "sqlite3 -header -csv FILE 'select * from TABLE' > OUT"},
       {"\x89HDF", 0, "", "an HDF5 file", R"x(python3 -c "import pandas; pandas.read_hdf('FILE').to_csv('OUT')")x"}}};
  for (const Kind& kind : kinds) {
    if (start.substr(std::min(kind.offset, start.size())).starts_with(kind.magic) &&
        start.find(kind.inside) != std::string_view::npos)
      fail({"the file is ", kind.name, "; convert it first, as by: ", kind.command});
  }
}

}  // namespace hawkes::detail
