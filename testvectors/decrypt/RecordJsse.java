// Records tls/jsse-*: two ends of Java's TLS, joined in memory. Run it in this folder.

import java.io.*;
import java.nio.ByteBuffer;
import java.nio.file.*;
import java.security.*;
import java.util.HexFormat;
import javax.net.ssl.*;

public class RecordJsse {
    static final int CONNECT = 2, CLIENT_DATA = 3;
    final ByteArrayOutputStream chunks = new ByteArrayOutputStream();
    final SSLEngine[] ends = new SSLEngine[2];

    void note(int kind, ByteBuffer data) {
        int size = data.position();
        chunks.writeBytes(new byte[] {(byte) (size + 1), (byte) (size + 1 >> 8), (byte) kind});
        chunks.write(data.array(), 0, size);
    }

    void send(int side, String text) throws Exception {
        ByteBuffer plain = ByteBuffer.wrap(text.getBytes());
        ByteBuffer wire = ByteBuffer.allocate(60000);
        while (ends[side].wrap(plain, wire).bytesProduced() > 0) {}
        if (wire.position() > 0) note(side, wire);
        ByteBuffer received = ByteBuffer.allocate(60000);
        for (wire.flip(); wire.hasRemaining(); ) {
            ends[1 - side].unwrap(wire, received);
            for (Runnable task; (task = ends[1 - side].getDelegatedTask()) != null; ) task.run();
        }
        if (received.position() > 0) note(CLIENT_DATA + side, received);
    }

    void record(String name, String suite, String... versions) throws Exception {
        char[] password = "test".toCharArray();
        KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
        KeyStore store = KeyStore.getInstance(new File("keys/rsa1024.p12"), password);
        keys.init(store, password);
        TrustManagerFactory trust = TrustManagerFactory.getInstance("SunX509");
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
        note(CONNECT, ByteBuffer.allocate(0));
        for (int side = 0; side < 2; side++) {
            ends[side] = context.createSSLEngine();
            ends[side].setUseClientMode(side == 0);
            ends[side].setEnabledProtocols(versions);
            ends[side].setEnabledCipherSuites(new String[] {suite});
            ends[side].beginHandshake();
        }
        for (int turn = 0; turn < 6; turn++) send(turn % 2, "");
        for (int turn = 0; turn < 6; turn++) send(turn % 2, "turn " + turn + " of the conversation");
        Files.write(Path.of("tls/jsse-" + name + ".chunks"), chunks.toByteArray());
        if (!suite.contains("DHE")) return;
        // Java writes no key log. The client's random follows two chunks' headers and 11 bytes of TLS.
        var getter = ends[0].getSession().getClass().getDeclaredMethod("getMasterSecret");
        getter.setAccessible(true);
        String master = HexFormat.of().formatHex(((Key) getter.invoke(ends[0].getSession())).getEncoded());
        String random = HexFormat.of().formatHex(chunks.toByteArray(), 17, 49);
        Files.writeString(Path.of("tls/jsse-" + name + ".keys"), "CLIENT_RANDOM " + random + " " + master + "\n");
    }

    public static void main(String[] arguments) throws Exception {
        // The old ciphers are what is to be recorded.
        Security.setProperty("jdk.tls.disabledAlgorithms", "");
        new RecordJsse().record("10-rsa-rc4-md5", "SSL_RSA_WITH_RC4_128_MD5", "TLSv1");
        new RecordJsse().record("12-rsa-rc4-sha", "SSL_RSA_WITH_RC4_128_SHA", "TLSv1.2");
        new RecordJsse().record("10-rsa-3des-split", "SSL_RSA_WITH_3DES_EDE_CBC_SHA", "TLSv1");
        new RecordJsse().record("12-dhe-gcm", "TLS_DHE_RSA_WITH_AES_128_GCM_SHA256", "TLSv1.2");
        new RecordJsse().record("11-rsa-3des", "SSL_RSA_WITH_3DES_EDE_CBC_SHA", "TLSv1.1");
        new RecordJsse().record("10-rsa-ssl2-hello", "TLS_RSA_WITH_AES_128_CBC_SHA", "SSLv2Hello", "TLSv1");
    }
}
