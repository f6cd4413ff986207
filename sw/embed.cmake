# Writes OUTPUT, a C file with the lists that tools/as/embedded.h declares.
set(code "#include \"sw/tools/as/embedded.h\"\n")

# Reads a file with the text of each source that it includes from its own folder in place.
function(read_with_neighbours path result)
  file(READ ${path} text)
  get_filename_component(folder ${path} DIRECTORY)
  while(text MATCHES "\\.include \"([a-z_]+\\.s)\"")
    file(READ ${folder}/${CMAKE_MATCH_1} part)
    string(REPLACE "${CMAKE_MATCH_0}" "${part}" text "${text}")
  endwhile()
  set(${result} "${text}" PARENT_SCOPE)
endfunction()

# `search` is GLOB or GLOB_RECURSE.
function(embed list search folder pattern)
  set(folder ${CMAKE_CURRENT_LIST_DIR}/${folder})
  file(${search} names RELATIVE ${folder} ${folder}/${pattern})
  string(APPEND code "const lx_embedded_file ${list}[] = {\n")
  foreach(name ${names})
    read_with_neighbours(${folder}/${name} text)
    string(HEX "${text}" hex)
    string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
    string(REPLACE "\\x0d" "" escaped "${escaped}")
    string(APPEND code "{\"${name}\", \"${escaped}\"},\n")
  endforeach()
  set(code "${code}{0, 0}};\n" PARENT_SCOPE)
endfunction()

embed(lx_runtime_sources GLOB runtime *.s)
embed(lx_runtime_includes GLOB runtime/include *.inc)
embed(lx_demo_sources GLOB firmware demo.s)
embed(lx_c_runtime_files GLOB_RECURSE runtime/c *.*[chs])
file(WRITE ${OUTPUT} "${code}")
