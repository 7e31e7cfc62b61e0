-- npm install, and then: rowhook test, or rowhook deploy . --upstream mysql://…

CREATE FUNCTION version_in(version TEXT, wanted TEXT) RETURNS BOOL DETERMINISTIC
LANGUAGE TYPESCRIPT AS FILE 'src/version-in.ts';

CREATE AGGREGATE FUNCTION latest_version(version TEXT) RETURNS VARCHAR(64)
LANGUAGE TYPESCRIPT AS FILE 'src/latest-version.ts';
