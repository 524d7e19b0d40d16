# matter.js, which judges the interaction model's encoding. It is installed beside the build, and only by a test.
foreach(file package.json package-lock.json matter.mjs)
    configure_file(${file} ${file} COPYONLY)
endforeach()
