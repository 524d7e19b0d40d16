set(CMAKE_C_STANDARD 17)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

add_compile_definitions(_DEFAULT_SOURCE _POSIX_C_SOURCE=200809L)
# Fused multiply-add rounds differently, which would make results depend on the compiler and the processor.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra)

if(TASIM_WERROR)
    add_compile_options(-Werror)
endif()
if(TASIM_SANITIZE)
    add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    add_link_options(-fsanitize=address,undefined)
endif()

add_library(tasim_strict INTERFACE)
target_compile_options(tasim_strict INTERFACE -Wpedantic -Wconversion -Wshadow -Wstrict-prototypes
                       -Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings)
