# Add to .gitlab-ci.yml, and set the CI/CD variable CATAPULT_DEB_URL to where you keep the .deb
# from `make package`.
catapult:
  image: debian:12
  variables:
    DEBIAN_FRONTEND: noninteractive
  rules:
    - if: $CI_PIPELINE_SOURCE == "merge_request_event"
    # A merge request's report is shown against that of its target branch.
    - if: $CI_COMMIT_BRANCH == $CI_DEFAULT_BRANCH
  cache:
    key: catapult
    paths: [catapult-out/cache]
    when: always
  before_script:
    - apt-get update
    - apt-get install -y build-essential ca-certificates cmake curl
    - curl -fsSL -o catapult.deb "$CATAPULT_DEB_URL"
    - apt-get install -y ./catapult.deb
  script:
    # If your project generates sources or headers, build it here too.
    - cmake -B build -DCMAKE_EXPORT_COMPILE_COMMANDS=ON
    - >-
      catapult check -p build --strict --baseline catapult-baseline.sarif
      --code-quality catapult.json --html catapult.html
  artifacts:
    when: always
    expose_as: Catapult report
    paths: [catapult.html]
    reports:
      codequality: catapult.json
