using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;

namespace CupsBrowsed.Lab;

public static class Certificates
{
    /// <summary>A certificate with a new key. The key is elliptic, since RSA keys take long to make.</summary>
    public static X509Certificate2 SelfSigned(string hostName, bool expired = false)
    {
        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={hostName}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(hostName);
        request.CertificateExtensions.Add(names.Build());
        var now = DateTimeOffset.UtcNow;
        return request.CreateSelfSigned(now.AddDays(-30), now.AddDays(expired ? -1 : 365));
    }

    /// <summary>Stores a key where CUPS's servers look for theirs, under each name that they may go by.</summary>
    internal static void InstallForCups(LabHost host, string folder)
    {
        using var certificate = SelfSigned($"{host.Name}.local");
        using var key = certificate.GetECDsaPrivateKey()!;
        foreach (var name in new[] { host.Name, $"{host.Name}.local", "localhost" })
        {
            host.WriteFile($"{folder}/{name}.crt", certificate.ExportCertificatePem());
            host.WriteFile($"{folder}/{name}.key", key.ExportPkcs8PrivateKeyPem());
        }
    }
}
