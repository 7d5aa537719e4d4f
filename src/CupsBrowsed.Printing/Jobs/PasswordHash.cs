using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace CupsBrowsed.Printing;

/// <summary>The hashes that <c>job-password-encryption</c> can name (PWG 5100.11).</summary>
internal static partial class PasswordHash
{
    private const string LibCrypto = "libcrypto.so.3";
    private const int MaxBytes = 64;

    /// <summary>Strongest first. The older ones are there because some printers take no other.</summary>
    public static ImmutableArray<string> Names { get; } =
    [
        "sha3-512",
        "sha3-384",
        "sha3-256",
        "sha2-512",
        "sha2-384",
        "sha2-256",
        "sha2-512_256",
        "sha3-224",
        "sha2-512_224",
        "sha2-224",
        "sha",
        "md5",
    ];

    /// <summary>Null for a name that is not known, or that this system's OpenSSL lacks.</summary>
    public static byte[]? Of(string name, byte[] password) =>
        name switch
        {
            "sha2-512" => FromRuntime(HashAlgorithmName.SHA512, password),
            "sha2-384" => FromRuntime(HashAlgorithmName.SHA384, password),
            "sha2-256" => FromRuntime(HashAlgorithmName.SHA256, password),
            "sha" => FromRuntime(HashAlgorithmName.SHA1, password),
            "md5" => FromRuntime(HashAlgorithmName.MD5, password),
            _ => Names.Contains(name) ? FromOpenSsl(name.Replace('_', '/'), password) : null,
        };

    private static byte[] FromRuntime(HashAlgorithmName algorithm, byte[] password) =>
        CryptographicOperations.HashData(algorithm, password);

    /// <summary>.NET has no hash of 224 bits and no truncated one, but the library that it hashes with has.</summary>
    private static byte[]? FromOpenSsl(string name, byte[] password)
    {
        var hash = new byte[MaxBytes];
        try
        {
            return Digest(0, name, null, password, (nuint)password.Length, hash, out var length) == 1
                ? hash[..(int)length]
                : null;
        }
        catch (DllNotFoundException)
        {
            return null;
        }
    }

    [LibraryImport(LibCrypto, EntryPoint = "EVP_Q_digest", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Digest(
        nint library,
        string name,
        string? properties,
        ReadOnlySpan<byte> data,
        nuint dataLength,
        Span<byte> hash,
        out nuint hashLength
    );
}
