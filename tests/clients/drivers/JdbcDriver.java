import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;

/** Runs statements through MariaDB Connector/J. driver-process.ts describes the lines that it reads and writes. */
public class JdbcDriver {
  private static final Map<String, PreparedStatement> prepared = new HashMap<>();

  public static void main(String[] args) throws Exception {
    String user = System.getenv().getOrDefault("DRIVER_USER", "root");
    String password = System.getenv().getOrDefault("DRIVER_PASSWORD", "");
    String options = "user=" + user + "&password=" + password + "&allowMultiQueries=true&useServerPrepStmts=" + args[2].equals("binary");
    try (Connection connection = DriverManager.getConnection("jdbc:mariadb://127.0.0.1:" + args[0] + "/test?" + options)) {
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String line; (line = input.readLine()) != null; ) {
        try {
          run(connection, line.split("\t"));
        } catch (SQLException error) {
          write("error", error.getErrorCode(), error.getMessage());
        }
        System.out.println("end");
      }
    }
  }

  private static void run(Connection connection, String[] fields) throws SQLException {
    String sql = (String) read(fields[0]);
    if (fields.length == 1) {
      try (Statement statement = connection.createStatement()) {
        writeResults(statement, statement.execute(sql));
      }
      return;
    }
    if (!prepared.containsKey(sql)) prepared.put(sql, connection.prepareStatement(sql));
    PreparedStatement statement = prepared.get(sql);
    for (int index = 1; index < fields.length; index++) statement.setObject(index, read(fields[index]));
    writeResults(statement, statement.execute());
  }

  private static void writeResults(Statement statement, boolean hasRows) throws SQLException {
    for (; hasRows || statement.getUpdateCount() >= 0; hasRows = statement.getMoreResults()) {
      if (!hasRows) {
        write("ok", statement.getUpdateCount());
        continue;
      }
      ResultSet rows = statement.getResultSet();
      Object[] cells = new Object[rows.getMetaData().getColumnCount()];
      for (int i = 0; i < cells.length; i++) cells[i] = rows.getMetaData().getColumnLabel(i + 1);
      write("columns", cells);
      while (rows.next()) {
        for (int i = 0; i < cells.length; i++) cells[i] = rows.getObject(i + 1);
        write("row", cells);
      }
    }
  }

  private static Object read(String field) {
    byte[] bytes = Base64.getDecoder().decode(field.substring(1));
    return switch (field.charAt(0)) {
      case 'i' -> Long.valueOf(new String(bytes, UTF_8));
      case 'd' -> Double.valueOf(new String(bytes, UTF_8));
      case 's' -> new String(bytes, UTF_8);
      case 'b' -> bytes;
      default -> null;
    };
  }

  private static void write(String kind, Object... cells) {
    StringBuilder line = new StringBuilder(kind);
    for (Object cell : cells) {
      byte[] bytes = cell instanceof byte[] binary ? binary : String.valueOf(cell).getBytes(UTF_8);
      line.append(cell == null ? "\tn" : "\ts" + Base64.getEncoder().encodeToString(bytes));
    }
    System.out.println(line);
  }
}
