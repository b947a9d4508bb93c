import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import org.marc4j.MarcReader;
import org.marc4j.MarcStreamReader;
import org.marc4j.MarcStreamWriter;
import org.marc4j.MarcWriter;
import org.marc4j.MarcXmlReader;
import org.marc4j.MarcXmlWriter;
import org.marc4j.converter.CharConverter;
import org.marc4j.converter.impl.AnselToUnicode;
import org.marc4j.converter.impl.Iso5426ToUnicode;
import org.marc4j.converter.impl.UnicodeToAnsel;
import org.marc4j.converter.impl.UnicodeToIso5426;
import org.marc4j.marc.Record;

/** Makes a filter of marc4j: java Peer decode|encode|records marc8|iso5426, or java Peer from-xml|to-xml. */
public final class Peer {
    /** marc4j holds bytes in strings, one to a character. */
    private static final Charset BYTES = StandardCharsets.ISO_8859_1;

    private Peer() {}

    /** Converts standard input to standard output. */
    public static void main(final String[] args) throws IOException {
        if (args[0].equals("from-xml")) {
            copy(new MarcXmlReader(System.in), new MarcStreamWriter(new BufferedOutputStream(System.out), "UTF-8"));
            return;
        } else if (args[0].equals("to-xml")) {
            copy(new MarcStreamReader(System.in, "UTF-8"), new MarcXmlWriter(System.out, "UTF-8"));
            return;
        }
        final boolean encodes = args[0].equals("encode");
        final CharConverter converter = encodes ? encoder(args[1]) : decoder(args[1]);
        if (args[0].equals("records")) {
            records(converter);
            return;
        }
        final String input = new String(System.in.readAllBytes(), encodes ? StandardCharsets.UTF_8 : BYTES);
        final String[] fields = input.split("\u001E", -1);
        for (int i = 0; i < fields.length; i++) {
            fields[i] = converter.convert(fields[i]);
        }
        System.out.write(String.join("\u001E", fields).getBytes(encodes ? BYTES : StandardCharsets.UTF_8));
        System.out.flush();
    }

    private static void copy(final MarcReader reader, final MarcWriter writer) {
        while (reader.hasNext()) {
            writer.write(reader.next());
        }
        writer.close();
    }

    private static CharConverter decoder(final String set) {
        if (set.equals("iso5426")) {
            return new Iso5426ToUnicode();
        }
        final AnselToUnicode converter = new AnselToUnicode();
        converter.setTranslateNCR(true);
        return converter;
    }

    private static CharConverter encoder(final String set) {
        return set.equals("iso5426") ? new UnicodeToIso5426() : new UnicodeToAnsel();
    }

    private static void records(final CharConverter converter) {
        final MarcStreamReader reader = new MarcStreamReader(new BufferedInputStream(System.in));
        final MarcStreamWriter writer = new MarcStreamWriter(new BufferedOutputStream(System.out), "UTF-8");
        writer.setConverter(converter);
        while (reader.hasNext()) {
            final Record record = reader.next();
            record.getLeader().setCharCodingScheme('a');
            writer.write(record);
        }
        writer.close();
    }
}
