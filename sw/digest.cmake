# Writes OUTPUT, a C file with a digest of FILES: the sources that decide what compiled C becomes.
foreach(path ${FILES})
  file(SHA256 ${path} digest)
  string(SHA256 all "${all}${digest}")
endforeach()
file(WRITE ${OUTPUT} "#include \"sw/tools/as/embedded.h\"\nconst char lx_toolchain_digest[] = \"${all}\";\n")
