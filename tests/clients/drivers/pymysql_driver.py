"""Runs statements through PyMySQL. driver-process.ts describes the lines that it reads and writes."""
import os
import sys
from base64 import b64decode, b64encode

import pymysql
from pymysql.constants import CLIENT

READERS = {"i": int, "d": float, "s": bytes.decode, "b": bytes, "n": lambda _: None}


def read(field):
    return READERS[field[0]](b64decode(field[1:]))


def write(kind, cells):
    as_bytes = (cell if cell is None or isinstance(cell, bytes) else str(cell).encode() for cell in cells)
    print(kind, *("n" if cell is None else "s" + b64encode(cell).decode() for cell in as_bytes), sep="\t")


port, charset = sys.argv[1:3]
connection = pymysql.connect(
    host="127.0.0.1",
    port=int(port),
    user=os.environ.get("DRIVER_USER", "root"),
    password=os.environ.get("DRIVER_PASSWORD", ""),
    database="test",
    charset=charset,
    autocommit=True,
    client_flag=CLIENT.MULTI_STATEMENTS,
    max_allowed_packet=64 << 20,
)
for line in sys.stdin:
    sql, *values = map(read, line.rstrip("\n").split("\t"))
    cursor = connection.cursor()
    try:
        cursor.execute(sql.replace("%", "%%").replace("?", "%s") if values else sql, values or None)
        while True:
            if cursor.description:
                write("columns", [column[0] for column in cursor.description])
                for row in cursor.fetchall():
                    write("row", row)
            else:
                write("ok", [cursor.rowcount])
            if not cursor.nextset():
                break
    except pymysql.MySQLError as error:
        write("error", error.args)
    print("end", flush=True)
