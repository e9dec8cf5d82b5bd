# find_package(Catapult) provides catapult_enable(<target>...), catapult_infer(<library>...) and, once one of them is
# called, the target catapult-report.
#
#   Catapult_EXECUTABLE, Catapult_PLUGIN   the command and the plugin; set them to use others
#   CATAPULT_OUT                           the folder for each unit's facts and SARIF, and for the cache
#   CATAPULT_SARIF                         the file that catapult-report writes
#   CATAPULT_REPORT_FLAGS                  the flags that catapult-report passes to `catapult check`

if(CMAKE_VERSION VERSION_LESS 3.20)
  set(Catapult_FOUND FALSE)
  set(Catapult_NOT_FOUND_MESSAGE "Catapult needs CMake 3.20 or later")
  return()
endif()

cmake_policy(PUSH)
cmake_policy(VERSION 3.20)

# This file is in PREFIX/lib/cmake/Catapult once installed, and in cmake/ in a checkout.
get_filename_component(_catapult_here "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
if(EXISTS "${_catapult_here}/../Cargo.toml")
  set(_catapult_places "${_catapult_here}/../target/release")
else()
  set(_catapult_places "${_catapult_here}/../../../bin" "${_catapult_here}/../../../lib")
endif()
find_program(Catapult_EXECUTABLE catapult PATHS ${_catapult_places} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
find_file(Catapult_PLUGIN libcatapult.so PATHS ${_catapult_places} NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
unset(_catapult_here)
unset(_catapult_places)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(Catapult REQUIRED_VARS Catapult_EXECUTABLE Catapult_PLUGIN)

set(CATAPULT_OUT "${CMAKE_BINARY_DIR}/catapult-out" CACHE PATH "Where Catapult keeps facts and its cache")
set(CATAPULT_SARIF "${CMAKE_BINARY_DIR}/catapult.sarif" CACHE FILEPATH "The SARIF file that catapult-report writes")
set(CATAPULT_REPORT_FLAGS "--exit-zero" CACHE STRING "The flags of catapult-report, as a list")

# The report goes by the compile database, so it is complete with GCC, and after ccache hits and remote compiles.
function(_catapult_add_report)
  add_custom_target(catapult-report
    COMMAND "${CMAKE_COMMAND}" -E env "CATAPULT_PLUGIN=${Catapult_PLUGIN}" "CATAPULT_OUT=${CATAPULT_OUT}"
            "${Catapult_EXECUTABLE}" check -p "${CMAKE_BINARY_DIR}" --sarif "${CATAPULT_SARIF}"
            "$<TARGET_PROPERTY:catapult-report,CATAPULT_TARGET_FLAGS>"
            "$<TARGET_PROPERTY:catapult-report,CATAPULT_SPEC_FLAGS>" ${CATAPULT_REPORT_FLAGS}
    WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
    COMMENT "Analyzing the whole program into ${CATAPULT_SARIF}"
    COMMAND_EXPAND_LISTS USES_TERMINAL VERBATIM)
endfunction()

function(_catapult_load_plugin target language)
  if(NOT CMAKE_${language}_COMPILER_ID STREQUAL "Clang")
    return()
  endif()
  set(flags "-fpass-plugin=${Catapult_PLUGIN}")
  if(CMAKE_${language}_COMPILER_VERSION VERSION_LESS 22)
    list(APPEND flags "-fplugin=${Catapult_PLUGIN}")
  endif()
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:${language}>:${flags}>")
  get_property(launcher TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER)
  set_property(TARGET ${target} PROPERTY ${language}_COMPILER_LAUNCHER env "CATAPULT_OUT=${CATAPULT_OUT}" ${launcher})
endfunction()

# Sets `out` to the target that `name` is, or is an alias of. `caller` names the function in the error.
function(_catapult_real_target out name caller)
  if(NOT TARGET ${name})
    message(FATAL_ERROR "${caller}: there is no target named '${name}'")
  endif()
  get_property(aliased TARGET ${name} PROPERTY ALIASED_TARGET)
  if(aliased)
    set(name ${aliased})
  endif()
  set(${out} ${name} PARENT_SCOPE)
endfunction()

# Adds the targets to catapult-report. With Clang, compiling them also warns of what each unit shows alone.
function(catapult_enable)
  if(NOT TARGET catapult-report)
    _catapult_add_report()
  endif()
  foreach(target IN LISTS ARGN)
    _catapult_real_target(target ${target} catapult_enable)
    get_property(type TARGET ${target} PROPERTY TYPE)
    get_property(enabled TARGET catapult-report PROPERTY CATAPULT_TARGET_FLAGS)
    if(type MATCHES "^(INTERFACE_LIBRARY|UTILITY)$" OR "--target=${target}" IN_LIST enabled)
      continue()
    endif()
    set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
    set_property(TARGET catapult-report APPEND PROPERTY CATAPULT_TARGET_FLAGS "--target=${target}")
    # Generated sources and headers exist only after the build.
    add_dependencies(catapult-report ${target})
    _catapult_load_plugin(${target} C)
    _catapult_load_plugin(${target} CXX)
  endforeach()
endfunction()

# The targets that a target links with, directly or not.
function(_catapult_linked target result)
  set(found "")
  set(pending ${target})
  while(pending)
    list(POP_FRONT pending user)
    get_property(private TARGET ${user} PROPERTY LINK_LIBRARIES)
    get_property(public TARGET ${user} PROPERTY INTERFACE_LINK_LIBRARIES)
    # A name can stand inside a generator expression, such as $<LINK_ONLY:store>.
    string(REGEX MATCHALL "[A-Za-z0-9_.+-]+(::[A-Za-z0-9_.+-]+)*" names "${private};${public}")
    foreach(name IN LISTS names)
      if(TARGET ${name})
        get_property(aliased TARGET ${name} PROPERTY ALIASED_TARGET)
        if(aliased)
          set(name ${aliased})
        endif()
        if(NOT name IN_LIST found)
          list(APPEND found ${name})
          list(APPEND pending ${name})
        endif()
      endif()
    endforeach()
  endwhile()
  set(${result} ${found} PARENT_SCOPE)
endfunction()

# Runs when all targets and their links are known.
function(_catapult_add_library_steps)
  get_property(libraries TARGET catapult-report PROPERTY CATAPULT_LIBRARIES)
  set(folder "${CATAPULT_OUT}/libraries")
  set(catapult "${CMAKE_COMMAND}" -E env "CATAPULT_PLUGIN=${Catapult_PLUGIN}" "CATAPULT_OUT=${CATAPULT_OUT}"
               "${Catapult_EXECUTABLE}")
  foreach(library IN LISTS libraries)
    _catapult_linked(${library} linked_by_${library})
    add_custom_target(catapult-infer-${library} DEPENDS "${folder}/${library}.spec")
    add_dependencies(catapult-infer-${library} ${library})
    add_dependencies(catapult-report catapult-infer-${library})
    set_property(TARGET catapult-report APPEND PROPERTY CATAPULT_SPEC_FLAGS "--spec=${folder}/${library}.spec")
  endforeach()
  foreach(library IN LISTS libraries)
    set(flags -p "${CMAKE_BINARY_DIR}" "--target=${library}")
    set(specs "")
    foreach(other IN LISTS linked_by_${library})
      # Libraries that link with each other cannot wait for each other's specs.
      if(other IN_LIST libraries AND NOT library IN_LIST linked_by_${other})
        list(APPEND specs "${folder}/${other}.spec")
        list(APPEND flags "--spec=${folder}/${other}.spec")
        add_dependencies(catapult-infer-${library} catapult-infer-${other})
      endif()
    endforeach()
    add_custom_command(OUTPUT "${folder}/${library}.spec" BYPRODUCTS "${folder}/${library}.sarif"
      COMMAND "${CMAKE_COMMAND}" -E make_directory "${folder}"
      COMMAND ${catapult} check ${flags} --sarif "${folder}/${library}.sarif" ${CATAPULT_REPORT_FLAGS}
      COMMAND ${catapult} infer ${flags} -o "${folder}/${library}.spec"
      DEPENDS "$<TARGET_OBJECTS:${library}>" ${specs} "${Catapult_EXECUTABLE}"
      WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
      COMMENT "Analyzing ${library} and writing its spec"
      VERBATIM)
  endforeach()
endfunction()

# Gives each library a build step that checks it alone and writes its spec. The spec then stands in for the library
# in catapult-report, and in the steps of the libraries that link with it.
function(catapult_infer)
  catapult_enable()
  get_property(is_planned TARGET catapult-report PROPERTY CATAPULT_LIBRARIES SET)
  if(ARGN AND NOT is_planned)
    cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _catapult_add_library_steps)
  endif()
  foreach(target IN LISTS ARGN)
    _catapult_real_target(target ${target} catapult_infer)
    get_property(type TARGET ${target} PROPERTY TYPE)
    get_property(imported TARGET ${target} PROPERTY IMPORTED)
    get_property(known TARGET catapult-report PROPERTY CATAPULT_LIBRARIES)
    if(imported OR NOT type MATCHES "^(STATIC|SHARED|MODULE|OBJECT)_LIBRARY$")
      message(FATAL_ERROR "catapult_infer: '${target}' is not a library that this project compiles")
    elseif(NOT target IN_LIST known)
      set_property(TARGET ${target} PROPERTY EXPORT_COMPILE_COMMANDS ON)
      set_property(TARGET catapult-report APPEND PROPERTY CATAPULT_LIBRARIES ${target})
    endif()
  endforeach()
endfunction()

cmake_policy(POP)
